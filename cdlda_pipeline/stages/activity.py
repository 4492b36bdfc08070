"""Small summaries of the counts, from which the report draws."""

import numpy as np
import pandas as pd

from ..counts import Counts
from ..topics.corpus import sum_rows

MOST_CELLS = 50_000
COARSE_BUCKETS = 300


def volume_table(counts: Counts) -> pd.DataFrame:
    """`timestamp` and `messages` of each bucket that has any."""
    messages = counts.per_bucket
    filled = np.flatnonzero(messages)
    return pd.DataFrame({"timestamp": counts.times(filled), "messages": messages[filled]})


def type_activity_table(counts: Counts) -> pd.DataFrame:
    """`timestamp`, `source`, `template` and `messages`, in at most `MOST_CELLS` rows.

    Time is coarsened first. If that is not enough, the steadiest types are left out.
    """
    fits = counts.matrix.nnz <= MOST_CELLS
    width = 1 if fits else -(-counts.n_buckets // COARSE_BUCKETS)
    bounds = np.append(np.arange(0, counts.n_buckets, width), counts.n_buckets)
    coarse = (counts.matrix if fits else sum_rows(counts.matrix, bounds)).tocsc()
    mean = coarse.sum(axis=0) / coarse.shape[0]
    burst = (coarse.max(axis=0).toarray() - mean) / np.sqrt(mean + 1)
    ranked = np.argsort(-burst, kind="stable")
    kept = np.sort(ranked[np.cumsum(np.diff(coarse.indptr)[ranked]) <= MOST_CELLS])
    cells = coarse[:, kept].tocsr().tocoo()
    table = counts.types.iloc[kept[cells.col]][["source", "template"]].reset_index(drop=True)
    table.insert(0, "timestamp", counts.times(bounds[cells.row]))
    return table.assign(messages=cells.data.astype(np.int64))
