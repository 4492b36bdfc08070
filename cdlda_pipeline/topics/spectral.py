"""LDA by decomposing the third moment of the messages (Anandkumar et al., 2012).

The moments are types by types (by types), so they are only ever applied to a few vectors.
"""

import numpy as np
from scipy import sparse

from .priors import MIXTURE_PRIOR

_POWER_STEPS = 30
_RESTARTS = 10
_SPARE_DIRECTIONS = 10
_NEGLIGIBLE = 1e-9


def fit_spectral(
    matrix: sparse.csr_array, k: int, rng: np.random.Generator, iterations: int | None = None
) -> np.ndarray:
    """Signatures, events by types. Events that the moments do not support get the overall mix."""
    steps = iterations or _POWER_STEPS
    signatures = np.tile(matrix.sum(axis=0) / matrix.data.sum(), (k, 1))
    with_triples = matrix[matrix.sum(axis=1) >= 3]
    if not with_triples.nnz:
        return signatures
    moments = Moments(with_triples, k * MIXTURE_PRIOR)
    values, vectors = _leading_eigenpairs(moments, k, rng, steps)
    tensor = moments.third(vectors / np.sqrt(values))
    for event, direction in enumerate(_decompose(tensor, rng, steps)):
        signature = np.maximum(vectors @ (np.sqrt(values) * direction), 0)
        if signature.any():
            signatures[event] = signature / signature.sum()
    return signatures


class Moments:
    """Moments of distinct messages of one episode, corrected for the Dirichlet of its mixture.

    What is left is a weighted sum of the signatures' outer squares or cubes. `concentration` is
    the sum of the Dirichlet's parameters. Every episode needs three messages.
    """

    def __init__(self, matrix: sparse.csr_array, concentration: float) -> None:
        self._matrix, self._concentration = matrix.astype(float), concentration
        sizes = self._matrix.sum(axis=1)
        single = 1 / (len(sizes) * sizes)
        self._per_pair = single / (sizes - 1)
        self._per_triple = self._per_pair / (sizes - 2)
        self.mean = single @ self._matrix

    def second(self, basis: np.ndarray) -> np.ndarray:
        """The second moment times `basis`, which is types by directions."""
        shift = self._concentration / (self._concentration + 1)
        return self._pairs(basis) - shift * np.outer(self.mean, self.mean @ basis)

    def third(self, basis: np.ndarray) -> np.ndarray:
        """The third moment with `basis` applied along all three axes."""
        a, mean = self._concentration, self.mean @ basis
        episodes = self._matrix @ basis
        weighted = self._per_triple[:, np.newaxis] * episodes
        same_message = (self._per_triple @ self._matrix)[:, np.newaxis] * basis
        triples = (
            _outer_sum(episodes, weighted)
            - _symmetrized(_outer_sum(basis, self._matrix.T @ weighted))
            + 2 * _outer_sum(basis, same_message)
        )
        return (
            triples
            - a / (a + 2) * _symmetrized(np.multiply.outer(basis.T @ self._pairs(basis), mean))
            + 2 * a**2 / ((a + 1) * (a + 2)) * np.einsum("i,j,k->ijk", mean, mean, mean)
        )

    def _pairs(self, basis: np.ndarray) -> np.ndarray:
        all_pairs = self._matrix.T @ (self._per_pair[:, np.newaxis] * (self._matrix @ basis))
        return all_pairs - (self._per_pair @ self._matrix)[:, np.newaxis] * basis


def _outer_sum(twice: np.ndarray, once: np.ndarray) -> np.ndarray:
    """Sum twice[n] x twice[n] x once[n] over the rows n, a slice at a time to spare memory."""
    return np.stack([twice.T @ (twice * column[:, np.newaxis]) for column in once.T], axis=-1)


def _symmetrized(tensor: np.ndarray) -> np.ndarray:
    """The sum over the three places that the last axis can take."""
    return tensor + tensor.transpose(1, 2, 0) + tensor.transpose(2, 0, 1)


def _leading_eigenpairs(
    moments: Moments, k: int, rng: np.random.Generator, steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """The second moment's largest positive eigenvalues, at most `k`, by subspace iteration."""
    basis = rng.standard_normal((len(moments.mean), k + _SPARE_DIRECTIONS))
    for _ in range(steps):
        basis = np.linalg.qr(moments.second(basis)).Q
    values, rotation = np.linalg.eigh(basis.T @ moments.second(basis))
    kept = np.flatnonzero(values > _NEGLIGIBLE * np.abs(values).max())[-k:]
    return values[kept], basis @ rotation[:, kept]


def _decompose(tensor: np.ndarray, rng: np.random.Generator, steps: int) -> list[np.ndarray]:
    """The eigenvectors of a symmetric tensor, by the power method with deflation."""
    found = []
    for _ in range(len(tensor)):
        trials = rng.standard_normal((len(tensor), _RESTARTS))
        for _ in range(steps):
            images = np.einsum("ijr,jr->ir", tensor @ trials, trials)
            trials = images / np.maximum(np.linalg.norm(images, axis=0), _NEGLIGIBLE)
        values = np.einsum("ijr,ir,jr->r", tensor @ trials, trials, trials)
        best = trials[:, values.argmax()]
        tensor = tensor - values.max() * np.einsum("i,j,k->ijk", best, best, best)
        found.append(best)
    return found
