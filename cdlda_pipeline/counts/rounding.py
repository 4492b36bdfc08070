"""Round a frame of templated messages into counts."""

import numpy as np
import pandas as pd
from scipy import sparse

from .matrix import Counts, check_span


def round_messages(messages: pd.DataFrame, bucket_seconds: int = 60) -> Counts:
    """Count messages per bucket and (source, template), keeping duplicates.

    Needs `timestamp`, `source` and `template`; uses `count` and `severity` if they are there.
    """
    bucket = pd.DatetimeIndex(messages["timestamp"]).as_unit("s").asi8 // bucket_seconds
    first, last = (int(bucket.min()), int(bucket.max())) if len(bucket) else (0, -1)
    check_span(first * bucket_seconds, (last + 1) * bucket_seconds, bucket_seconds)
    sources, source_names = pd.factorize(messages["source"], sort=True, use_na_sentinel=False)
    templates, names = pd.factorize(messages["template"], sort=True, use_na_sentinel=False)
    columns, pairs = pd.factorize(sources * len(names) + templates, sort=True)
    # As an unsigned byte, "no severity" (-1) is the least severe.
    severity = np.full(len(pairs), -1, np.int8)
    if "severity" in messages:
        given = messages["severity"].to_numpy(np.float32, na_value=-1).astype(np.int8)
        np.minimum.at(severity.view(np.uint8), columns, given.view(np.uint8))
    types = {
        "source": source_names.astype(str).take(pairs // max(len(names), 1)),
        "template": names.astype(str).take(pairs % max(len(names), 1)),
        "severity": severity,
    }
    copies = np.asarray(messages.get("count", np.ones(len(messages))), dtype=np.int32)
    matrix = add_cells(bucket - first, columns, copies, (last - first + 1, len(pairs)))
    return Counts(first * bucket_seconds, bucket_seconds, matrix, pd.DataFrame(types))


def add_cells(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    """The matrix of these cells, which may repeat.

    Logs come nearly in order of time, so going by way of columns spares the sorting.
    """
    cells = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    return sparse.csc_array((values, cells), shape=shape).tocsr()
