"""Change points at every time scale, one day at a time."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..counts import Counts
from .bursts import Usual, find_bursts
from .noise import measure_noise, slow_level
from .seeded import find_splits

_WIDTHS = (1, 2, 8, 32, 128)
_SPIKE_BUCKETS = 2
_RIM_BUCKETS = 8


def adaptive_splits(counts: Counts, groups: Sequence[np.ndarray] = ()) -> dict[int, float]:
    """Map the first bucket of each new episode to the evidence for the change, in nats.

    The types that burst are scanned first and alone, since thousands of steady ones would drown
    them. Then come all types together, and then each of `groups` of types.
    """
    matrix = counts.matrix
    if not matrix.nnz:
        return {}
    noise = measure_noise(counts)
    rarity = math.log(counts.n_buckets) + 5
    level = slow_level(counts.per_bucket, np.ones(counts.n_buckets), counts.bucket_seconds)
    usual = Usual(counts.per_type, counts.n_buckets, level)
    bursts, surprises = find_bursts(matrix, usual, noise, _WIDTHS, rarity + 2)
    splits: dict[int, float] = {}
    for types in (np.flatnonzero(surprises > rarity), None, *groups):
        part: sparse.csr_array = matrix if types is None else matrix[:, types]
        dispersion = noise.dispersion if types is None else noise.dispersion[types]
        splits = find_splits(part, dispersion, rarity, splits)
    # One split is a weak test for a spike, which needs two. The rim of a long burst is no spike.
    long = np.zeros(counts.n_buckets, bool)
    edges: dict[int, float] = {}
    for burst in sorted(bursts, key=lambda burst: burst.start - burst.end):
        if burst.end - burst.start > _SPIKE_BUCKETS:
            long[max(burst.start - _RIM_BUCKETS, 0) : burst.end + _RIM_BUCKETS] = True
        elif not long[burst.start]:
            for edge in (burst.start, burst.end):
                if edges.pop(edge, None) is None:  # two spikes that touch are one
                    edges[edge] = burst.evidence
    return edges | splits
