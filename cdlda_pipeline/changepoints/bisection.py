"""The paper's search for change points, Algorithms 1 and 2, for any metric."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .metrics import Metric, Segment, cut_segment


class Split(NamedTuple):
    """A change point: the first bucket after it, and the distance across it."""

    bucket: int
    score: float


def best_split(segment: Segment, metric: Metric, min_messages: float) -> Split | None:
    """Algorithm 1: the most distant split that leaves `min_messages` on each side, if any does."""
    allowed = np.minimum(segment.left, segment.right) >= min_messages
    if not allowed.any():
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        distances = metric(segment)
    distances = np.where(allowed & np.isfinite(distances), distances, -np.inf)
    best = int(distances.argmax())
    return Split(best, float(distances[best]))


def bisect(matrix: sparse.csr_array, metric: Metric, alpha: float, delta: float) -> list[Split]:
    """Algorithm 2: split the buckets again and again while the distance exceeds `delta`.

    Every episode keeps a share `alpha` of all the matrix's messages.
    """
    min_messages = alpha * matrix.data.sum()
    found = []
    pending = [(0, matrix.shape[0])] if min_messages else []
    while pending:
        first, end = pending.pop()
        split = best_split(cut_segment(matrix, first, end), metric, min_messages)
        if split and split.score > delta:
            bucket = first + split.bucket
            found.append(Split(bucket, split.score))
            pending += [(first, bucket), (bucket, end)]
    return sorted(found)
