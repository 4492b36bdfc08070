"""The episode corpus: LDA's documents."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ..counts import Counts
from ..kernels import kernel, unsigned


@dataclass(frozen=True, eq=False)
class Corpus:
    """Messages per episode and message type.

    Episode i holds the buckets from `bounds[i]` up to `bounds[i + 1]`. `matrix` is int64 and has
    the columns of the counts that it was cut from.
    """

    bounds: np.ndarray
    matrix: sparse.csr_array


def build_corpus(counts: Counts, change_points: pd.DataFrame) -> Corpus:
    """Cut the counts into episodes at the change points' `timestamp`."""
    cuts = np.clip(counts.buckets(change_points["timestamp"]), 0, counts.n_buckets)
    bounds = np.unique(np.concatenate([[0, counts.n_buckets], cuts])).astype(np.int64)
    return Corpus(bounds, sum_rows(counts.matrix, bounds))


def episode_table(counts: Counts, corpus: Corpus) -> pd.DataFrame:
    """The `episodes` table."""
    return pd.DataFrame(
        {
            "episode_id": np.arange(len(corpus.bounds) - 1),
            "start": counts.times(corpus.bounds[:-1]),
            "end": counts.times(corpus.bounds[1:]),
            "messages": corpus.matrix.sum(axis=1),
        }
    )


def sum_rows(matrix: sparse.csr_array, bounds: np.ndarray) -> sparse.csr_array:
    """Add up the rows between consecutive bounds, without a copy of the matrix."""
    edges = matrix.indptr[bounds].astype(np.int64)
    summed = _sum_runs(edges, matrix.indices, matrix.data, matrix.shape[1])
    return sparse.csr_array(summed, shape=(len(bounds) - 1, matrix.shape[1]))


@kernel
def _sum_runs(
    edges: np.ndarray, columns: np.ndarray, values: np.ndarray, n_columns: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    room = 1
    for run in range(len(edges) - 1):
        room += min(edges[run + 1] - edges[run], n_columns)
    sums = np.empty(room, np.int64)
    kept = np.empty(room, np.int32)
    indptr = np.zeros(len(edges), np.int32)
    total = np.zeros(n_columns, np.int64)
    used = 0
    for run in range(len(edges) - 1):
        for cell in range(edges[run], edges[run + 1]):
            total[unsigned(columns[unsigned(cell)])] += values[unsigned(cell)]
        for column in range(n_columns):
            kept[unsigned(used)], sums[unsigned(used)] = column, total[column]
            used += total[column] != 0  # without a branch, which could not be predicted
            total[column] = 0
        indptr[run + 1] = used
    return sums[:used], kept[:used], indptr
