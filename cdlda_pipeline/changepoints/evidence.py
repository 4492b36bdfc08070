"""Evidence, in nats, that counts exceed what is expected of them.

A count with mean m and dispersion d is negative binomial with variance d m: Poisson arrivals, each
logged in some number of copies. So a hundred copies of a line weigh little more than one line,
where copies are usual, while the first line of each rare type weighs a lot.
"""

import math

import numpy as np
from scipy import sparse

from ..kernels import kernel
from .noise import Noise

TOLERANCE = 1.25  # real rates wander, so a rise by less than this factor is no evidence
UNSEEN = 0.5  # the messages credited to a type where it was not seen
_POISSON = 1.2  # below this dispersion, a scaled Poisson ratio is as good and much quicker


@kernel
def count_gain(count: float, low: float, high: float, dispersion: float) -> float:
    """The part of log P(count | high) - log P(count | low) that depends on the count.

    The rest is -(high - low) times `exposure_weight`.
    """
    if dispersion < _POISSON:
        return count * math.log(high / low) / dispersion
    low, high = low / (dispersion - 1), high / (dispersion - 1)
    if count == 1:
        return math.log(high / low)
    return (
        math.lgamma(count + high) - math.lgamma(high) - math.lgamma(count + low) + math.lgamma(low)
    )


def exposure_weight(dispersion: np.ndarray) -> np.ndarray:
    """What one more expected message costs in log-likelihood."""
    excess = np.maximum(dispersion, _POISSON) - 1
    return np.where(dispersion < _POISSON, 1 / dispersion, np.log1p(excess) / excess)


def gain(
    counts: np.ndarray, low: np.ndarray, high: np.ndarray, dispersion: np.ndarray
) -> np.ndarray:
    """Log P(counts | high) - log P(counts | low), element by element."""
    arrays = np.broadcast_arrays(counts, low, high, dispersion)
    logged, from_counts = np.nonzero(arrays[0] > 0), np.zeros(arrays[0].shape)
    from_counts[logged] = _count_gains(*(a[logged].astype(np.float64, copy=False) for a in arrays))
    return from_counts - (high - low) * exposure_weight(dispersion)


@kernel
def _count_gains(
    counts: np.ndarray, low: np.ndarray, high: np.ndarray, dispersion: np.ndarray
) -> np.ndarray:
    gains = np.zeros(len(counts))
    for i in range(len(counts)):
        gains[i] = count_gain(counts[i], low[i], high[i], dispersion[i])
    return gains


@kernel
def surprise(count: float, expected: float, dispersion: float, least: float) -> float:
    """The log-likelihood ratio of a count's own rate to the expected; 0 up to `least`."""
    low = TOLERANCE * expected
    if count <= low or (count - low) ** 2 <= 2 * least * low:  # a bound that needs no logarithm
        return 0.0
    weight = 1 / dispersion if dispersion < _POISSON else math.log(dispersion) / (dispersion - 1)
    ratio = count_gain(count, low, count, dispersion) - (count - low) * weight
    return ratio if ratio > least else 0.0


def row_evidence(
    counts: sparse.csr_array, expected: np.ndarray, noise: Noise
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Weigh each row of `counts` against what is `expected` in its stored cells.

    Returns each row's evidence: the sum of its surprises, less the cost of naming their types and
    sources. Then each cell's surprise, and whether the cell is named.
    """
    indptr, types = counts.indptr.astype(np.int64), counts.indices.astype(np.int64)
    return _row_evidence(indptr, types, counts.data.astype(np.float64), expected, noise.arrays)


def weigh(
    counts: np.ndarray, expected: np.ndarray, noise: Noise
) -> tuple[float, np.ndarray, np.ndarray]:
    """`row_evidence` for one dense row."""
    row = np.array([0, len(counts)]), np.arange(len(counts)), counts.astype(np.float64)
    evidence, surprises, named = _row_evidence(*row, expected, noise.arrays)
    return float(evidence[0]), surprises, named


def misfit(messages: np.ndarray, signature: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """How far rows of messages are from a signature: KL divergence, less what chance gives."""
    total = np.maximum(messages.sum(axis=-1, keepdims=True), 1e-9)
    expected = np.maximum(total * signature, 1e-12)
    deviance = messages * np.log(np.maximum(messages, 1e-12) / expected)
    by_chance = np.minimum(0.55 * dispersion, expected * np.log1p(dispersion / expected))
    return (deviance - by_chance).sum(axis=-1) / total[..., 0]


@kernel
def _row_evidence(
    indptr: np.ndarray,
    types: np.ndarray,
    counts: np.ndarray,
    expected: np.ndarray,
    noise: tuple[np.ndarray, np.ndarray, np.ndarray, float],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    dispersion, source, type_cost, source_cost = noise
    evidence = np.zeros(len(indptr) - 1)
    surprises = np.zeros(len(types))
    named = np.zeros(len(types), np.bool_)
    by_source = np.zeros(source.max() + 1 if len(source) else 0)
    for row in range(len(evidence)):
        for cell in range(indptr[row], indptr[row + 1]):
            kind = types[cell]
            surprises[cell] = surprise(counts[cell], expected[cell], dispersion[kind], 1.0)
            by_source[source[kind]] += max(surprises[cell] - type_cost[kind], 0.0)
        for cell in range(indptr[row], indptr[row + 1]):
            kind = types[cell]
            named[cell] = (
                surprises[cell] > type_cost[kind] and by_source[source[kind]] > source_cost
            )
        for cell in range(indptr[row], indptr[row + 1]):
            evidence[row] += max(by_source[source[types[cell]]] - source_cost, 0.0)
            by_source[source[types[cell]]] = 0.0
    return evidence, surprises, named
