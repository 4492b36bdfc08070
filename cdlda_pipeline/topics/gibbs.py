"""LDA by collapsed Gibbs sampling (Griffiths and Steyvers, 2004), the paper's engine."""

import numpy as np
from scipy import sparse

from ..kernels import kernel
from .priors import MIXTURE_PRIOR, SIGNATURE_PRIOR, starting_signatures

SWEEPS = 100


class Chain:
    """An event for every message, and the tallies of them, each with its prior added."""

    def __init__(self, matrix: sparse.csr_array, k: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._cells = (
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.uint32),
            matrix.data.astype(np.int64),
        )
        self.by_episode = np.full((matrix.shape[0], k), MIXTURE_PRIOR)
        self.by_type = np.full((matrix.shape[1], k), SIGNATURE_PRIOR)
        odds = starting_signatures(matrix, k, rng).T
        odds /= odds.sum(axis=1, keepdims=True)
        events = []
        for episode in range(matrix.shape[0]):
            cells = slice(*matrix.indptr[episode : episode + 2])
            types = matrix.indices[cells]
            drawn = rng.multinomial(matrix.data[cells], odds[types])
            self.by_episode[episode] += drawn.sum(axis=0)
            self.by_type[types] += drawn
            events.append(np.tile(np.arange(k, dtype=np.uint16), len(types)).repeat(drawn.ravel()))
        self.events = np.concatenate(events)
        self._by_event = self.by_type.sum(axis=0)

    def sweep(self) -> None:
        """Draw each message's event anew, given all the others."""
        state = self._rng.integers(2**64, size=1, dtype=np.uint64)
        _sweep(*self._cells, self.events, self.by_episode, self.by_type, self._by_event, state)


def fit_gibbs(
    matrix: sparse.csr_array, k: int, rng: np.random.Generator, iterations: int | None = None
) -> np.ndarray:
    """Signatures, events by types: the mean over the last quarter of the sweeps."""
    sweeps = iterations or SWEEPS
    chain = Chain(matrix, k, rng)
    tallies = np.zeros_like(chain.by_type)
    for sweep in range(sweeps):
        chain.sweep()
        if sweep >= sweeps * 3 // 4:
            tallies += chain.by_type
    return (tallies / tallies.sum(axis=0)).T


@kernel
def _sweep(
    edges: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    events: np.ndarray,
    by_episode: np.ndarray,
    by_type: np.ndarray,
    by_event: np.ndarray,
    seed: np.ndarray,
) -> None:
    """Draw with weights by_episode * by_type / by_event, leaving the message itself out.

    The messages of one cell share their weights, of which a move changes only two. A message's
    own event is tried first, so one that stays costs the same for any K and writes nothing.
    """
    k = len(by_event)
    shares, weights = np.empty(k), np.empty(k)
    state, message = seed[0], 0
    for episode in range(len(edges) - 1):
        mixture = by_episode[episode]
        for event in range(k):
            shares[event] = mixture[event] / by_event[event]
        for cell in range(edges[episode], edges[episode + 1]):
            column, total = columns[cell], 0.0
            for event in range(k):
                weights[event] = shares[event] * by_type[column, event]
                total += weights[event]
            first, message = message, message + values[cell]
            for index in range(first, message):
                old = events[index]
                own_share = (mixture[old] - 1) / (by_event[old] - 1)
                own = own_share * (by_type[column, old] - 1)
                others = total - weights[old]
                # Knuth's 64-bit linear congruential step: a call to NumPy costs more than the draw.
                state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                draw = np.int64(state >> np.uint64(11)) * 2.0**-53 * (others + own)
                if draw >= others:
                    continue
                weights[old] = 0.0
                new, passed = np.uint16(0), 0.0
                for event in range(k - 1):
                    passed += weights[event]
                    new += np.uint16(passed <= draw)
                events[index], shares[old], weights[old] = new, own_share, own
                mixture[old] -= 1
                by_type[column, old] -= 1
                by_event[old] -= 1
                mixture[new] += 1
                by_type[column, new] += 1
                by_event[new] += 1
                shares[new] = mixture[new] / by_event[new]
                grown = shares[new] * by_type[column, new]
                total = others + own + grown - weights[new]
                weights[new] = grown
