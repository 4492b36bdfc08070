"""The sparse counts that every stage after rounding works on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..errors import InputError
from ..kernels import kernel, unsigned

_MOST_BUCKETS = 6_000_000  # eleven years of minutes


@dataclass(frozen=True)
class Counts:
    """Messages per time bucket and message type.

    `matrix` is int32, buckets by types, with sorted indices; empty buckets have their rows.
    Row 0 begins `start` seconds after the epoch, a multiple of `bucket_seconds`.
    `types` has a row per column: `source`, `template`, and `severity`, the most severe that the
    type was logged with (0 to 7, or -1 if it has none).
    """

    start: int
    bucket_seconds: int
    matrix: sparse.csr_array
    types: pd.DataFrame

    @property
    def n_buckets(self) -> int:
        """The number of rows."""
        return int(self.matrix.shape[0])

    @property
    def per_bucket(self) -> np.ndarray:
        """The messages in each bucket."""
        return self._sums[0]

    @property
    def per_type(self) -> np.ndarray:
        """The messages of each type."""
        return self._sums[1]

    @cached_property
    def _sums(self) -> tuple[np.ndarray, np.ndarray]:
        """scipy's own sums would first copy the matrix into a wider type."""
        matrix = self.matrix
        return _sum_both_ways(matrix.indptr, matrix.indices, matrix.data, matrix.shape[1])

    def times(self, buckets: np.ndarray) -> pd.DatetimeIndex:
        """When these buckets begin, in UTC."""
        seconds = self.start + np.asarray(buckets, dtype=np.int64) * self.bucket_seconds
        return pd.to_datetime(seconds, unit="s", utc=True).as_unit("us")

    def buckets(self, times: pd.Series | pd.DatetimeIndex) -> np.ndarray:
        """The buckets that hold these times."""
        seconds = pd.DatetimeIndex(times).as_unit("s").asi8
        return (seconds - self.start) // self.bucket_seconds

    def between(self, first: int, end: int) -> "Counts":
        """The buckets from `first` up to `end`, as far as they exist."""
        first = min(max(first, 0), self.n_buckets)
        start = self.start + first * self.bucket_seconds
        return Counts(start, self.bucket_seconds, self.matrix[first : max(first, end)], self.types)


def check_span(start: int, end: int, bucket_seconds: int) -> None:
    """Refuse a window, in seconds after the epoch, whose empty buckets would fill the memory."""
    if (end - start) // bucket_seconds > _MOST_BUCKETS:
        first, last = np.array([start, end - 1], "datetime64[s]").astype("datetime64[D]")
        raise InputError(
            f"The messages run from {first} to {last}: more than {_MOST_BUCKETS:,} time buckets. "
            "If a file's dates are wrong, set input.year or input.time_origin for it, or skip it. "
            "Otherwise set window.days, or a longer rounding."
        )


def column_cells(matrix: sparse.csc_array, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the cells of these columns are stored, and each one's place in `columns`.

    For a few columns, scipy's own indexing spends most of its time on making a matrix.
    """
    firsts = matrix.indptr[columns]
    sizes = matrix.indptr[columns + 1] - firsts
    places = np.repeat(np.arange(len(columns)), sizes)
    return np.arange(len(places)) + (firsts - sizes.cumsum() + sizes)[places], places


@kernel
def _sum_both_ways(
    indptr: np.ndarray, types: np.ndarray, values: np.ndarray, n_types: int
) -> tuple[np.ndarray, np.ndarray]:
    per_bucket, per_type = np.zeros(len(indptr) - 1, np.int64), np.zeros(n_types, np.int64)
    for bucket in range(len(per_bucket)):
        total = 0
        for cell in range(indptr[bucket], indptr[bucket + 1]):
            per_type[unsigned(types[cell])] += values[cell]
            total += values[cell]
        per_bucket[bucket] = total
    return per_bucket, per_type
