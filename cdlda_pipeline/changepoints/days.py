"""Change points per day, and over the window, for either method."""

from datetime import date

import numpy as np
import pandas as pd
from scipy import sparse

from ..counts import Counts
from ..settings import Settings
from .adaptive import adaptive_splits
from .paper import paper_change_points
from .topology import neighbourhoods

MARGIN_SECONDS = 3 * 3600
_DAY_SECONDS = 86_400
_EPOCH = date(1970, 1, 1)


def find_change_points(counts: Counts, settings: Settings) -> pd.DataFrame:
    """The `change_points` table of a whole window: `timestamp` and `score`."""
    days = counts.times(np.flatnonzero(np.diff(counts.matrix.indptr))).floor("D").unique()
    daily = [day_change_points(counts, day.date(), settings) for day in days]
    return window_change_points(counts, pd.concat([_table(counts, {}), *daily]), settings)


def day_change_points(counts: Counts, day: date, settings: Settings) -> pd.DataFrame:
    """One day's change points, from that day's counts and `MARGIN_SECONDS` on either side.

    The paper's method has none per day: it cuts the whole window at once.
    """
    if settings.method == "paper":
        return _table(counts, {})
    margin, length = MARGIN_SECONDS // counts.bucket_seconds, _DAY_SECONDS // counts.bucket_seconds
    first = ((day - _EPOCH).days * _DAY_SECONDS - counts.start) // counts.bucket_seconds - margin
    span = _padded(counts, first, first + length + 2 * margin)
    splits = adaptive_splits(span, neighbourhoods(span, settings.topology))
    return _table(span, {at: score for at, score in splits.items() if 0 <= at - margin <= length})


def window_change_points(counts: Counts, daily: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Join the days' change points, keeping those inside the window."""
    if settings.method == "paper":
        return paper_change_points(counts, settings)
    splits = daily["score"].groupby(counts.buckets(daily["timestamp"])).max()
    return _table(counts, {at: score for at, score in splits.items() if 0 < at < counts.n_buckets})


def _padded(counts: Counts, first: int, end: int) -> Counts:
    """These buckets, empty where the counts do not reach, with only the types that they hold."""
    matrix = counts.matrix
    indptr = matrix.indptr[np.clip(np.arange(first, end + 1), 0, counts.n_buckets)]
    cells = slice(indptr[0], indptr[-1])
    present = np.bincount(matrix.indices[cells], minlength=matrix.shape[1]) > 0
    columns = (np.cumsum(present) - 1).astype(np.int32)[matrix.indices[cells]]
    arrays = matrix.data[cells].astype(np.int32), columns, (indptr - indptr[0]).astype(np.int32)
    return Counts(
        counts.start + first * counts.bucket_seconds,
        counts.bucket_seconds,
        sparse.csr_array(arrays, shape=(end - first, present.sum())),
        counts.types[present].reset_index(drop=True),
    )


def _table(counts: Counts, splits: dict[int, float]) -> pd.DataFrame:
    buckets = sorted(splits)
    scores = np.array([splits[bucket] for bucket in buckets], dtype=float)
    return pd.DataFrame({"timestamp": counts.times(np.array(buckets)), "score": scores})
