"""The paper's Algorithm B: each event has a signature and a Beta distribution over time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.cluster import hierarchy

from ..counts import Counts
from ..errors import InputError
from ..kernels import kernel, on_all_cores
from ..settings import Settings
from ..settings.method import CompareSettings

_SWEEPS = 500
_AVERAGED_SWEEPS = 100


@dataclass(frozen=True)
class BayesianFit:
    """Events, largest first: `signatures` is events by types, and `shares` sums to 1.

    `k` is the number of events before merging, and `log_likelihood` is that model's, per message.
    """

    signatures: np.ndarray
    shares: np.ndarray
    k: int
    log_likelihood: float


def refuse_if_large(counts: Counts, settings: CompareSettings) -> None:
    """Raise `InputError` if there are more messages than Algorithm B takes."""
    messages = int(counts.matrix.data.sum())
    if messages > settings.max_messages:
        raise InputError(
            f"Algorithm B samples every message {_SWEEPS} times and takes at most "
            f"{settings.max_messages:,}; here are {messages:,}. Compare a few hours, with "
            "paper.compare.start and paper.compare.end, or leave B out with "
            "paper.compare.bayesian=false, or raise paper.compare.max_messages."
        )


def fit_bayesian(counts: Counts, ks: Sequence[int], settings: Settings) -> BayesianFit:
    """Fit each number of events, keep the likeliest model, and merge its near-identical events."""
    refuse_if_large(counts, settings.paper.compare)
    if not counts.matrix.nnz:
        return BayesianFit(np.empty((0, counts.matrix.shape[1])), np.empty(0), 0, np.nan)
    messages = _Messages(counts)
    fits = on_all_cores(lambda k: messages.fit(k, settings.model.seed), ks)
    tallies, likelihood = max(fits, key=lambda fit: fit[1])
    merged = merge_events(tallies, settings.paper.compare.merge_distance)
    sizes = merged.sum(axis=1)
    return BayesianFit(merged / sizes[:, np.newaxis], sizes / sizes.sum(), len(tallies), likelihood)


def merge_events(tallies: np.ndarray, distance: float) -> np.ndarray:
    """Add up the events, rows of messages per type, within a TV `distance`; the largest first."""
    tallies = tallies[tallies.any(axis=1)]
    if len(tallies) > 1:
        signatures = tallies / tallies.sum(axis=1, keepdims=True)
        tree = hierarchy.linkage(signatures, "average", "cityblock")
        groups = hierarchy.fcluster(tree, 2 * distance, "distance")
        tallies = np.array([tallies[groups == group].sum(axis=0) for group in np.unique(groups)])
    return tallies[np.argsort(-tallies.sum(axis=1), kind="stable")]


class _Messages:
    """Every message's type and moment. A moment is the middle of a bucket, scaled into (0, 1)."""

    def __init__(self, counts: Counts) -> None:
        cells = counts.matrix.tocoo()
        buckets, self._moments = np.unique(cells.row.repeat(cells.data), return_inverse=True)
        self._types = cells.col.repeat(cells.data).astype(np.int64)
        self._n_types, self._width = cells.shape[1], 1 / counts.n_buckets
        self._times = (buckets + 0.5) * self._width

    def fit(self, k: int, seed: int) -> tuple[np.ndarray, float]:
        """Messages per event and type, and their mean log-likelihood, by collapsed Gibbs sampling.

        The priors are uniform. The events start as equal runs of messages in time.
        """
        rng = np.random.default_rng([seed, k])
        events = np.arange(len(self._types)) * k // len(self._types)
        tallies = np.zeros((self._n_types, k))
        np.add.at(tallies, (self._types, events), 1)
        mean = np.zeros_like(tallies)
        for sweep in range(_SWEEPS):
            densities = special.softmax(self._log_densities(events, k), axis=1)
            _sweep(self._types, self._moments, densities, rng.random(len(events)), events, tallies)
            if sweep >= _SWEEPS - _AVERAGED_SWEEPS:
                mean += tallies / _AVERAGED_SWEEPS
        sizes = mean.sum(axis=0)
        joint = (mean + 1) / (sizes + self._n_types) * (sizes + 1) / (len(events) + k)
        logs = np.log(joint)[self._types] + self._log_densities(events, k)[self._moments]
        return mean.T, float(special.logsumexp(logs, axis=1).mean())

    def _log_densities(self, events: np.ndarray, k: int) -> np.ndarray:
        """Moments by events: each event's Beta distribution, from its mean and variance in time."""
        times = self._times[self._moments]
        sizes = np.bincount(events, minlength=k)
        with np.errstate(invalid="ignore"):
            mean = np.bincount(events, times, k) / sizes
            spread = np.bincount(events, times**2, k) / sizes - mean**2
        # Messages are spread over their bucket, which also keeps the variance above zero.
        scale = mean * (1 - mean) / (spread + self._width**2 / 12) - 1
        a, b = np.where(sizes > 0, [mean * scale, (1 - mean) * scale], 1.0)
        at = self._times[:, np.newaxis]
        return (a - 1) * np.log(at) + (b - 1) * np.log1p(-at) - special.betaln(a, b)


@kernel
def _sweep(
    types: np.ndarray,
    moments: np.ndarray,
    densities: np.ndarray,
    draws: np.ndarray,
    events: np.ndarray,
    tallies: np.ndarray,
) -> None:
    n_types, k = tallies.shape
    sizes, passed = np.zeros(k), np.empty(k)
    for event in events:
        sizes[event] += 1
    for message in range(len(events)):
        tallies[types[message], events[message]] -= 1
        sizes[events[message]] -= 1
        total = 0.0
        for event in range(k):
            signature = (tallies[types[message], event] + 1) / (sizes[event] + n_types)
            total += (sizes[event] + 1) * signature * densities[moments[message], event]
            passed[event] = total
        new = 0
        for event in range(k - 1):
            new += passed[event] <= draws[message] * total
        events[message] = new
        tallies[types[message], new] += 1
        sizes[new] += 1
