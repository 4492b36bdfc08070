"""Distances between the mixes of messages to the left and right of every split of a segment.

Below, l and r are the messages on the two sides, n = l + r, and a type has c of its t messages on
the left. A distance is not finite where one side has too few messages to define it.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..kernels import kernel


class Segment(NamedTuple):
    """A run of buckets, as a view of the counts. Split s has the first s buckets on its left.

    Bucket b's cells are `edges[b]` up to `edges[b + 1]` of `columns` and `values`. `totals` is t
    for each type and `left` is l for each split.
    """

    edges: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    totals: np.ndarray
    left: np.ndarray

    @property
    def right(self) -> np.ndarray:
        """The messages to the right of each split."""
        return self.left[-1] - self.left


Metric = Callable[[Segment], np.ndarray]


def cut_segment(matrix: sparse.csr_array, first: int, end: int) -> Segment:
    """The buckets from `first` up to `end`."""
    cells = (
        matrix.indptr[first : end + 1].astype(np.int64),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data.astype(np.int32, copy=False),
    )
    return Segment(*cells, *_margins(*cells, matrix.shape[1]))


def l1(segment: Segment) -> np.ndarray:
    """The L1 distance, sum |c n - l t| / (l r), at a cost that follows the non-zero counts."""
    return _absolute_sums(*segment) / (segment.left * segment.right)


def l2(segment: Segment) -> np.ndarray:
    """The Euclidean distance."""
    left, right = segment.left, segment.right
    left_squares, right_squares, products, _ = _pair_sums(*segment)
    squared = left_squares / left**2 + right_squares / right**2 - 2 * products / (left * right)
    return np.sqrt(np.maximum(squared, 0))


def unbiased_l2(segment: Segment) -> np.ndarray:
    """The unbiased estimate of the squared Euclidean distance, from the paper's last appendix."""
    left, right = segment.left, segment.right
    left_squares, right_squares, products, _ = _pair_sums(*segment)
    return (
        (left_squares - left) / (left**2 - left)
        + (right_squares - right) / (right**2 - right)
        - 2 * products / (left * right)
    )


def hellinger(segment: Segment) -> np.ndarray:
    """The Hellinger distance, from 0 to 1."""
    *_, roots = _pair_sums(*segment)
    return np.sqrt(np.maximum(1 - roots / np.sqrt(segment.left * segment.right), 0))


def jensen_shannon(segment: Segment) -> np.ndarray:
    """The root of the Jensen-Shannon divergence in bits. It alone costs buckets times types."""
    return np.sqrt(np.maximum(_divergences(*segment), 0))


METRICS: Mapping[str, Metric] = {
    metric.__name__: metric for metric in (l1, l2, unbiased_l2, jensen_shannon, hellinger)
}


def with_inter_arrival(metric: Metric, weight: float) -> Metric:
    """Add `weight` times the difference in buckets per message: the paper's equation 1."""

    def distance(segment: Segment) -> np.ndarray:
        buckets = np.arange(len(segment.left))
        gap = buckets / segment.left - buckets[::-1] / segment.right
        return metric(segment) + weight * np.abs(gap)

    return distance


@kernel
def _margins(
    edges: np.ndarray, columns: np.ndarray, values: np.ndarray, n_types: int
) -> tuple[np.ndarray, np.ndarray]:
    totals, left = np.zeros(n_types), np.zeros(len(edges))
    seen = 0
    for bucket in range(len(edges) - 1):
        for cell in range(edges[bucket], edges[bucket + 1]):
            totals[columns[cell]] += values[cell]
            seen += values[cell]
        left[bucket + 1] = seen
    return totals, left


@kernel
def _absolute_sums(
    edges: np.ndarray, columns: np.ndarray, values: np.ndarray, totals: np.ndarray, left: np.ndarray
) -> np.ndarray:
    """Sum |c n - l t| over the types, at every split.

    While c stands still, a type's term is linear in l and turns from positive to negative at most
    once. So the signed sums of c and of t change at few splits, and are kept as differences.
    """
    n, n_splits = left[-1], len(left)
    c_steps, t_steps = np.zeros(n_splits + 1), np.zeros(n_splits + 1)
    seen, since = np.zeros(len(totals)), np.zeros(len(totals), np.int64)

    def close(column: int, end: int) -> None:
        c, t, first = seen[column], totals[column], since[column]
        turn, beyond = first, end
        if c * n >= left[end - 1] * t:
            turn = end
        elif c * n < left[first] * t:
            beyond = first
        while turn < beyond:
            middle = (turn + beyond) // 2
            if c * n >= left[middle] * t:
                turn = middle + 1
            else:
                beyond = middle
        for split, sign in ((first, 1), (turn, -2), (end, 1)):
            c_steps[split] += sign * c
            t_steps[split] += sign * t

    for bucket in range(n_splits - 1):
        for cell in range(edges[bucket], edges[bucket + 1]):
            close(columns[cell], bucket + 1)
            seen[columns[cell]] += values[cell]
            since[columns[cell]] = bucket + 1
    for column in range(len(totals)):
        close(column, n_splits)
    sums = np.empty(n_splits)
    signed_c = signed_t = 0.0
    for split in range(n_splits):
        signed_c += c_steps[split]
        signed_t += t_steps[split]
        sums[split] = signed_c * n - left[split] * signed_t
    return sums


@kernel
def _pair_sums(
    edges: np.ndarray, columns: np.ndarray, values: np.ndarray, totals: np.ndarray, left: np.ndarray
) -> np.ndarray:
    """Sum c², (t - c)², c (t - c) and the root of the last over the types, at every split."""
    sums, seen = np.zeros((4, len(left))), np.zeros(len(totals))
    for t in totals:
        sums[1, 0] += t * t
    for split in range(1, len(left)):
        for row in range(4):
            sums[row, split] = sums[row, split - 1]
        for cell in range(edges[split - 1], edges[split]):
            t, before = totals[columns[cell]], seen[columns[cell]]
            seen[columns[cell]] += values[cell]
            for c, sign in ((before, -1), (seen[columns[cell]], 1)):
                sums[0, split] += sign * c * c
                sums[1, split] += sign * (t - c) * (t - c)
                sums[2, split] += sign * c * (t - c)
                sums[3, split] += sign * np.sqrt(c * (t - c))
    return sums


@kernel
def _divergences(
    edges: np.ndarray, columns: np.ndarray, values: np.ndarray, totals: np.ndarray, left: np.ndarray
) -> np.ndarray:
    divergences, seen = np.zeros(len(left)), np.zeros(len(totals))
    for split in range(1, len(left)):
        if left[split] == left[split - 1]:
            divergences[split] = divergences[split - 1]
            continue
        for cell in range(edges[split - 1], edges[split]):
            seen[columns[cell]] += values[cell]
        for column in range(len(totals)):
            p = seen[column] / left[split]
            q = (totals[column] - seen[column]) / (left[-1] - left[split])
            for share in (p, q):
                if share > 0:
                    divergences[split] += share * np.log2(2 * share / (p + q)) / 2
    return divergences
