"""The counts that are left when episodes or events have taken their messages."""

import numpy as np
import pandas as pd
from scipy import sparse

from ..counts import Counts


def unclaimed(counts: Counts, claimed: sparse.csr_array) -> Counts:
    """The counts less the claimed ones. The matrices share their indices, so cells may hold 0."""
    matrix = counts.matrix
    data = matrix.data.copy()
    # Each claimed cell is searched for in its own row, and all by the same halvings.
    cells = claimed.tocoo()
    places, ends = (matrix.indptr[cells.row + edge].astype(np.int64) for edge in (0, 1))
    while (ends - places > 1).any():
        middles = (places + ends) // 2
        is_past = matrix.indices[middles] > cells.col
        places, ends = np.where(is_past, places, middles), np.where(is_past, middles, ends)
    data[places] -= np.rint(cells.data).astype(data.dtype)
    rest = sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
    return Counts(counts.start, counts.bucket_seconds, rest, counts.types)


def without_lines(counts: Counts, lines: pd.DataFrame) -> Counts:
    """The counts less these lines (`seconds`, `source`, `template`, `count`) that lie in them."""
    keys = ["source", "template"]
    columns = pd.MultiIndex.from_frame(counts.types[keys]).get_indexer(
        pd.MultiIndex.from_frame(lines[keys])
    )
    buckets = (lines["seconds"].to_numpy() - counts.start) // counts.bucket_seconds
    inside = (columns >= 0) & (buckets >= 0) & (buckets < counts.n_buckets)
    if not inside.any():
        return counts
    cells = buckets[inside].astype(np.int64), columns[inside]
    taken = sparse.csr_array(
        (lines["count"].to_numpy(np.int32)[inside], cells), counts.matrix.shape
    )
    return Counts(counts.start, counts.bucket_seconds, counts.matrix - taken, counts.types)
