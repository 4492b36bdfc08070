"""Grow LDA one event at a time, each from the largest excess that is not yet explained."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from ..changepoints.evidence import TOLERANCE, gain, misfit, row_evidence, weigh
from ..counts.matrix import column_cells
from .factors import Factors, refit
from .slices import Sample

MOST_MISFIT = 0.35  # messages further than this from a signature are not that event's
SAME_EVENT = 0.65  # the overlap of two signatures at which they are taken for one
_MIXTURE = 0.8  # the overlap at which a signature is taken for a mix of others
_ACTIVE_NATS = 6.0  # what an event must add to an episode
_TYPE_NATS = 2.0  # what a type must add to a signature
_SEED_NATS = 3.0
_OPENING = 1e-3
_NEIGHBOURS = 4
_ITERATIONS = 12
_ATTEMPTS = 12  # on one episode


class Growth:
    """The model so far, and each episode's evidence that it misses something."""

    def __init__(self, sample: Sample, follows: np.ndarray, most: int) -> None:
        """`follows` marks the episodes that begin where the row before them ends."""
        self._sample, self._follows = sample, follows
        self._by_type = sample.matrix.tocsc()
        n_episodes, n_types = sample.matrix.shape
        self._factors = Factors(np.zeros((n_episodes, most + 1)), np.zeros((most + 1, n_types)))
        self._episodes, self._types = np.arange(n_episodes), np.arange(n_types)
        self._evidence = np.zeros(n_episodes)
        self._refit(self._episodes[:0], self._episodes)

    def models(self, least: float) -> Iterator[sparse.coo_array]:
        """Yield the packed model before each new event, and when no excess is above `least`."""
        rates, signatures = self._factors.rates, self._factors.signatures
        attempts = np.zeros(len(self._evidence), int)
        while (
            len(attempts) and (unexplained := self._evidence * (attempts < _ATTEMPTS)).max() > least
        ):
            loudest = int(unexplained.argmax())
            before = self._evidence[loudest]
            episode, seed = self._seed(loudest)
            seed_rates, nats = self._place(seed, episode)
            event = self._absorb(seed, seed_rates, nats, episode)
            if event is None:
                yield self._factors.packed()
                unused = np.flatnonzero(~rates.any(axis=0))
                if len(unused) < 2:
                    return
                event = unused[0]
                rates[:, event], signatures[event] = seed_rates, seed
            self._settle(event)
            attempts[loudest] += 1 if self._evidence[loudest] < 0.98 * before else _ATTEMPTS // 3
        self._reopen()
        yield self._factors.packed()

    def _reopen(self) -> None:
        """Let recurring events compete for the types of those beside them, now that all are known.

        A seed lacks the types that were already high when it rose, and EM never adds a type.
        """
        rates, signatures = self._factors.rates, self._factors.signatures
        events = np.flatnonzero([self._recurs(on) for on in rates.T > 0])
        beside = (rates[:, events] > 0).T @ (rates > 0).astype(float) > 0
        signatures[events] += _OPENING * ((beside @ signatures > 0) & (signatures[events] == 0))
        episodes = np.flatnonzero(rates[:, events].any(axis=1))
        for _ in range(2):
            refit(self._factors, self._sample, events, episodes, 3 * _ITERATIONS)
            for event in np.flatnonzero(rates.any(axis=0)).tolist():
                self._prune(event)

    def _recurs(self, on: np.ndarray) -> bool:
        return bool(np.count_nonzero(on & ~(self._follows & np.roll(on, 1))) > 1)

    def _counts(self, episode: int) -> np.ndarray:
        matrix = self._sample.matrix
        cells = slice(*matrix.indptr[episode : episode + 2])
        return np.bincount(matrix.indices[cells], matrix.data[cells], len(self._types))

    def _seed(self, episode: int) -> tuple[int, np.ndarray]:
        """What rose at the start of this excess. Faults overlap, but seldom start together."""
        sample = self._sample
        while True:
            counts = self._counts(episode)
            buckets = sample.buckets(np.array(episode), self._types)
            expected = self._factors.expected(sample, np.array([episode]), self._types)[0]
            evidence, surprises, named = weigh(counts, expected, sample.noise)
            if not self._follows[episode]:
                break
            earlier = self._counts(episode - 1)
            earlier_buckets = sample.buckets(np.array(episode - 1), self._types)
            # A type that was not watched before cannot be said to have risen.
            carried = np.where(
                earlier_buckets > 0, (earlier + 2 * np.sqrt(earlier)) * buckets, counts
            )
            floor = np.maximum(expected, carried / np.maximum(earlier_buckets, 1))
            rise, risen, risen_named = weigh(counts, floor, sample.noise)
            if rise > max(0.1 * evidence, _ACTIVE_NATS):
                surprises, named = risen, risen_named
                expected = np.maximum(expected, earlier * buckets / np.maximum(earlier_buckets, 1))
                break
            if self._evidence[episode - 1] < _ACTIVE_NATS or not self._continues(episode, named):
                break
            episode -= 1
        excess = (counts - expected) / np.maximum(buckets, 1) * (named | (surprises > _SEED_NATS))
        return episode, excess / max(excess.sum(), 1e-12)

    def _continues(self, episode: int, named: np.ndarray) -> bool:
        """Whether the episode before has an excess of the same types."""
        types, before = np.flatnonzero(named), np.array([episode - 1])
        counts = self._counts(episode - 1)[types]
        expected = self._factors.expected(self._sample, before, types)[0]
        return weigh(counts, expected, self._sample.noise.of(types))[0] > _ACTIVE_NATS

    def _block(self, types: np.ndarray) -> tuple[np.ndarray, ...]:
        """The episodes that hold these types; and there their counts, means and buckets."""
        sample, by_type = self._sample, self._by_type
        cells, columns = column_cells(by_type, types)
        episodes, rows = np.unique(by_type.indices[cells], return_inverse=True)
        counts = np.zeros((len(episodes), len(types)))
        counts[rows, columns] = by_type.data[cells]
        expected = self._factors.expected(sample, episodes, types)
        return episodes, counts, expected, sample.watched[episodes][:, sample.shift[types]]

    def _place(self, signature: np.ndarray, origin: int) -> tuple[np.ndarray, np.ndarray]:
        """A signature's rate in the episodes whose excess it fits, and the likelihood it adds."""
        types = np.flatnonzero(signature)
        episodes, counts, others, buckets = self._block(types)
        dispersion = self._sample.noise.dispersion[types]
        unit = buckets * signature[types]
        per_rate = np.maximum(unit.sum(axis=1, keepdims=True), 1e-12)
        own = unit * counts.sum(axis=1, keepdims=True) / per_rate
        for _ in range(_ITERATIONS):
            claimed = counts * own / (own + others)
            rate = claimed.sum(axis=1, keepdims=True) / per_rate
            own = unit * rate
        nats = _gains(counts, others, own, dispersion).sum(axis=1)
        fits = misfit(claimed, unit / per_rate, dispersion) < MOST_MISFIT
        on = (nats > _ACTIVE_NATS) & fits | (episodes == origin)
        rates, added = np.zeros((2, len(self._episodes)))
        rates[episodes[on]], added[episodes[on]] = rate[on, 0], nats[on] - _ACTIVE_NATS / 2
        return rates, added

    def _absorb(
        self, seed: np.ndarray, seed_rates: np.ndarray, nats: np.ndarray, episode: int
    ) -> int | None:
        """Give the excess to an event that there already is, if one can take it."""
        rates, signatures = self._factors.rates, self._factors.signatures
        types = np.flatnonzero(seed)
        overlap = np.minimum(signatures[:, types], seed[types]).sum(axis=1) * rates.any(axis=0)
        twin = int((overlap * (rates[episode] == 0)).argmax())
        if overlap[twin] > SAME_EVENT and not rates[episode, twin]:
            rates[:, twin] += seed_rates
            return twin
        # Types that an event's own seed missed rise and fall with it.
        episodes, counts, others, buckets = self._block(types)
        lengths = self._sample.watched.mean(axis=1)
        strongest = np.argsort(-rates[episode], kind="stable")[:_NEIGHBOURS]
        for event in strongest[rates[episode, strongest] > 0]:
            excess = (counts - others).sum(axis=1) @ (rates[episodes, event] > 0)
            scale = max(excess, 1e-9) / (rates[:, event] @ lengths)
            own = scale * rates[episodes, event, np.newaxis] * buckets * seed[types]
            on = rates[:, event] > 0
            # Other events may lack the same types. But one seen only once could lie under another.
            alone = nats[on].sum() if self._recurs(on) else nats.sum()
            if (
                _gains(counts, others, own, self._sample.noise.dispersion[types]).sum()
                > 0.8 * alone
            ):
                signatures[event] = (signatures[event] + scale * seed) / (1 + scale)
                rates[:, event] *= 1 + scale
                return int(event)
        return None

    def _settle(self, event: int) -> None:
        """Refit an event with those that compete with it, and drop what adds no likelihood."""
        rates, signatures = self._factors.rates, self._factors.signatures
        types = np.flatnonzero(signatures[event])
        shared = signatures[:, types].sum(axis=1) * rates[rates[:, event] > 0].any(axis=0)
        closest = np.argsort(-shared, kind="stable")[:_NEIGHBOURS]
        events = np.union1d(closest[shared[closest] > 0], [event])
        episodes = np.flatnonzero(rates[:, events].any(axis=1))
        refit(self._factors, self._sample, events, episodes, _ITERATIONS)
        for each in events:
            self._prune(each)
        self._refit(events, episodes)
        for other in np.flatnonzero(signatures[:, types].sum(axis=1) > 0.2).tolist():
            self._dissolve(other)

    def _dissolve(self, event: int) -> None:
        """Replace an event that is only two others which once started together."""
        rates, signatures = self._factors.rates, self._factors.signatures
        types, episodes = np.flatnonzero(signatures[event]), np.flatnonzero(rates[:, event])
        inside = np.flatnonzero(signatures[:, types].sum(axis=1) > _MIXTURE)
        parts = inside[(inside != event) & rates[:, inside].any(axis=0)]
        if len(parts) < 2 or not len(episodes):
            return
        whole = signatures[event, types]
        weights = nnls(signatures[np.ix_(parts, types)].T, whole)[0]
        overlap = np.minimum(weights @ signatures[np.ix_(parts, types)], whole).sum()
        if overlap > _MIXTURE and np.sort(weights)[-2] > 0.15:
            rates[np.ix_(episodes, parts)] += np.outer(rates[episodes, event], weights)
            rates[:, event], signatures[event] = 0, 0
            self._refit(parts[:0], episodes)

    def _prune(self, event: int) -> None:
        rates, signature = self._factors.rates[:, event], self._factors.signatures[event]
        types = np.flatnonzero(signature)
        episodes, counts, expected, buckets = self._block(types)
        own = rates[episodes, np.newaxis] * buckets * signature[types]
        others = np.maximum(expected - own, 1e-12)
        nats = _gains(counts, others, own, self._sample.noise.dispersion[types])
        kept = nats.sum(axis=1) > _ACTIVE_NATS
        rates[:], rates[episodes[kept]] = 0, rates[episodes[kept]]
        signature[types[nats[kept].sum(axis=0) < _TYPE_NATS]] = 0

    def _refit(self, events: np.ndarray, episodes: np.ndarray) -> None:
        counts, expected = refit(self._factors, self._sample, events, episodes, _ITERATIONS // 2)
        self._evidence[episodes] = row_evidence(counts, expected, self._sample.noise)[0]


def _gains(
    counts: np.ndarray, others: np.ndarray, own: np.ndarray, dispersion: np.ndarray
) -> np.ndarray:
    """What each cell's likelihood owes to `own`, beyond what the others could stretch to."""
    low = np.clip(counts, others, TOLERANCE * others)
    return gain(counts, low, np.maximum(low, others + own), dispersion)
