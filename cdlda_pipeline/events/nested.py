"""A small fault under a storm, which the storm's signature has swallowed.

Its message types give it away: they keep to a part of the storm's time, and to other sources.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import xlogy

from ..counts import Counts
from ..topics.background import Background
from .findings import Occurrence, Signature, pool

_STORM_RATE = 2.0  # messages a second; under less, the model itself tells two faults apart
_SMALL_SHARE = 0.05  # of the storm, that a source of the small fault may have
_PARTS = 16  # of an occurrence, at whose edges a small fault is looked for
_TYPE_NATS = 2.0  # by which a type must keep to the same parts as the others


def split_nested(
    occurrences: Sequence[Occurrence], counts: Counts, background: Background, least: float
) -> list[Signature]:
    """The signature of these occurrences; or it without a small fault, and then that fault's."""
    whole, noise = pool(occurrences), background.noise
    source = noise.source[whole.types]
    aside = np.bincount(source, whole.probabilities)[source] < _SMALL_SHARE
    long = [each for each in occurrences if each.end - each.start >= _PARTS]
    storms = [o for o in long if o.size >= _STORM_RATE * (o.end - o.start) * counts.bucket_seconds]
    if not aside.any() or not storms:
        return [whole]
    nats, excess = np.zeros((2, len(whole.types)))
    for storm in storms:
        logged = counts.matrix[storm.start : storm.end][:, whole.types].toarray()
        gained, more = _in_one_stretch(logged, aside, noise.dispersion[whole.types])
        if (gained - _TYPE_NATS).clip(0).sum() > least:
            nats, excess = nats + gained, excess + more
    if not (nats[aside] > _TYPE_NATS).any():
        return [whole]
    own = (nats > _TYPE_NATS) & (excess > 0)
    # What the storm logs much of is its own too.
    kept = ~own | (whole.probabilities * sum(each.size for each in occurrences) > 2 * excess)
    if not own.any() or not kept.any():
        return [whole]
    return [
        Signature.of(whole.types[kept], whole.probabilities[kept]),
        Signature.of(whole.types[own], excess[own]),
    ]


def _in_one_stretch(
    logged: np.ndarray, aside: np.ndarray, dispersion: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each type's evidence and excess in the stretch to which the types `aside` keep most.

    A storm may fade, so a type must exceed its share of both the storm's
    messages and its time.
    """
    edges = np.unique(np.linspace(0, len(logged), _PARTS + 1).astype(int))
    so_far = np.vstack([np.zeros(logged.shape[1]), logged.cumsum(axis=0)])[edges]
    first, end = np.triu_indices(len(edges), 1)
    inside, totals = so_far[end] - so_far[first], so_far[-1]
    share = np.maximum(inside.sum(axis=1) / totals.sum(), (edges[end] - edges[first]) / len(logged))
    share = share.clip(max=1 - 1e-9)[:, np.newaxis]
    outside, expected = totals - inside, np.maximum(totals, 1) * share
    nats = xlogy(inside, inside / expected) + xlogy(
        outside, outside / (np.maximum(totals, 1) - expected)
    )
    nats = np.where(inside > expected, nats / dispersion, 0)
    best = (nats[:, aside] - _TYPE_NATS).clip(0).sum(axis=1).argmax()
    return nats[best], inside[best] - outside[best] * share[best] / (1 - share[best])
