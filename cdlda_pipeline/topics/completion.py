"""Episodes' mixtures under given signatures, and the held-out score built on them."""

import numpy as np
from scipy import sparse

from ..kernels import kernel

_STEPS = 100
_TOLERANCE = 1e-5
_UNSEEN = 1e-6  # the share of each signature spread over all types, so that none is impossible


def fit_mixtures(matrix: sparse.csr_array, signatures: np.ndarray) -> np.ndarray:
    """The most likely share of each event in each episode, by EM; zeros for an empty episode."""
    cells = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    return _mixtures(*cells, matrix.data.astype(float), _smoothed(signatures))


def halve(
    matrix: sparse.csr_array, rng: np.random.Generator
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Deal each message to one of two matrices, by the toss of a coin."""
    first = matrix.copy()
    first.data = rng.binomial(matrix.data, 0.5)
    first.eliminate_zeros()
    return first, matrix - first


def completion_score(
    signatures: np.ndarray, shown: sparse.csr_array, hidden: sparse.csr_array
) -> float:
    """The log-likelihood per `hidden` message, with mixtures fitted on the `shown` ones alone."""
    by_type = _smoothed(signatures)
    mixtures = fit_mixtures(shown, signatures)
    mixtures[~mixtures.any(axis=1)] = 1 / len(signatures)
    total = 0.0
    for episode, mixture in enumerate(mixtures):
        cells = slice(*hidden.indptr[episode : episode + 2])
        total += hidden.data[cells] @ np.log(by_type[hidden.indices[cells]] @ mixture)
    return float(total / hidden.data.sum())


def _smoothed(signatures: np.ndarray) -> np.ndarray:
    """Types by events."""
    smoothed = (1 - _UNSEEN) * signatures.T + _UNSEEN / signatures.shape[1]
    return np.ascontiguousarray(smoothed, dtype=float)


@kernel
def _mixtures(
    edges: np.ndarray, columns: np.ndarray, values: np.ndarray, by_type: np.ndarray
) -> np.ndarray:
    k = by_type.shape[1]
    mixtures = np.zeros((len(edges) - 1, k))
    for episode in range(len(edges) - 1):
        messages = values[edges[episode] : edges[episode + 1]].sum()
        if not messages:
            continue
        mixture = mixtures[episode]
        mixture[:] = 1 / k
        for _ in range(_STEPS):
            gains = np.zeros(k)
            for cell in range(edges[episode], edges[episode + 1]):
                column, probability = columns[cell], 0.0
                for event in range(k):
                    probability += mixture[event] * by_type[column, event]
                weight = values[cell] / (messages * probability)
                for event in range(k):
                    gains[event] += weight * by_type[column, event]
            moved = 0.0
            for event in range(k):
                moved = max(moved, mixture[event] * abs(gains[event] - 1))
                mixture[event] *= gains[event]
            if moved < _TOLERANCE:
                break
    return mixtures
