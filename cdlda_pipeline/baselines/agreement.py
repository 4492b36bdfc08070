"""How far two algorithms agree on the events."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

_MEMBER_PROBABILITY = 0.007  # the paper's


def tv_distances(signatures: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The total variation distance between every row of the one and every row of the other."""
    return cdist(signatures, others, "cityblock") / 2


def message_sets(signatures: np.ndarray) -> list[frozenset[int]]:
    """The types that each signature gives a probability above 0.007."""
    return [frozenset(np.flatnonzero(row > _MEMBER_PROBABILITY).tolist()) for row in signatures]


def jaccard_indices(sets: Sequence[frozenset[int]], others: Sequence[frozenset[int]]) -> np.ndarray:
    """Intersection over union for every pair; 1 for two empty sets."""
    indices = [len(a & b) / len(a | b) if a | b else 1.0 for a in sets for b in others]
    return np.reshape(indices, (len(sets), len(others)))


def match(distances: np.ndarray) -> np.ndarray:
    """Each row's distance to its own column, paired at the least total; NaN if it gets none."""
    rows, columns = linear_sum_assignment(distances)
    matched = np.full(len(distances), np.nan)
    matched[rows] = distances[rows, columns]
    return matched
