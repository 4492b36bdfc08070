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
    by_type = messages.assign(severity=messages.get("severity", np.nan)).groupby(
        ["source", "template"], observed=True
    )
    types = by_type["severity"].min().fillna(-1).astype(np.int8).reset_index()
    copies = np.asarray(messages.get("count", np.ones(len(messages))), dtype=np.int32)
    cells = ((bucket - first).astype(np.int32), by_type.ngroup().to_numpy(np.int32))
    matrix = sparse.csr_array((copies, cells), shape=(last - first + 1, len(types)))
    matrix.sum_duplicates()
    types = types.astype({"source": str, "template": str})
    return Counts(first * bucket_seconds, bucket_seconds, matrix, types)
