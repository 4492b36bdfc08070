"""LDA on counts: expectation-maximization whose cost follows the non-zero cells."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from ..changepoints.evidence import exposure_weight, gain
from ..kernels import kernel
from .slices import Sample


@dataclass(frozen=True)
class Factors:
    """Event k logs type m `rates[e, k] * signatures[k, m]` times a bucket in episode e.

    Fitting changes both arrays in place, and leaves their zeros at zero.
    """

    rates: np.ndarray
    signatures: np.ndarray

    def expected(self, sample: Sample, episodes: np.ndarray, types: np.ndarray) -> np.ndarray:
        """Messages of the events and the background, episodes by types."""
        # Few events are on in one episode, and few log any one type.
        is_heard = (
            self.rates[episodes].any(axis=0)
            if len(episodes) < len(types)
            else self.signatures[:, types].any(axis=1)
        )
        events = np.flatnonzero(is_heard)[:, np.newaxis]
        per_bucket = self.rates[episodes, events].T @ self.signatures[events, types]
        buckets = sample.watched[episodes][:, sample.shift[types]]
        return per_bucket * buckets + sample.chatter(episodes[:, np.newaxis], types, buckets)

    def packed(self) -> sparse.coo_array:
        """The events that are on anywhere, by episodes and types: rates beside signatures."""
        (n_episodes, _), n_types = self.rates.shape, self.signatures.shape[1]
        is_on = self.rates != 0
        episodes, on = np.divmod(np.flatnonzero(is_on), is_on.shape[1])
        used = np.unique(on)
        cells = np.flatnonzero((self.signatures != 0)[used])
        events, types = np.divmod(cells, n_types)
        values = np.append(self.rates[episodes, on], self.signatures[used[events], types])
        places = np.append(used.searchsorted(on), events), np.append(episodes, n_episodes + types)
        return sparse.coo_array((values, places), (len(used), n_episodes + n_types))


def refit(
    factors: Factors, sample: Sample, events: np.ndarray, episodes: np.ndarray, iterations: int
) -> tuple[sparse.csr_array, np.ndarray]:
    """Update the signatures of `events` and all rates in `episodes`, which must hold theirs.

    Returns those episodes' counts, and what is now expected in their cells.
    """
    counts = sample.matrix[episodes]
    rows = np.repeat(episodes, np.diff(counts.indptr))
    is_free = np.bincount(events, minlength=len(factors.signatures)) > 0
    present = np.flatnonzero(is_free | factors.rates[episodes].any(axis=0))
    rates = np.ascontiguousarray(factors.rates[np.ix_(episodes, present)])
    signatures = factors.signatures[present]
    expected = _maximize(
        (counts.indptr.astype(np.int64), counts.indices.astype(np.int64), counts.data),
        (sample.background(rows, counts.indices), sample.watched[episodes], sample.shift),
        rates,
        signatures,
        is_free[present],
        iterations,
    )
    factors.rates[np.ix_(episodes, present)], factors.signatures[present] = rates, signatures
    return counts, expected


def held_out_score(factors: Factors, held_out: Sample, n_types: int) -> float:
    """The negative binomial log-likelihood per message of slices that the fit has not seen.

    As LDA's Dirichlet prior would, an event keeps some probability for all `n_types`, the more
    the fewer buckets it was seen in.
    """
    counts, dispersion = held_out.matrix, held_out.noise.dispersion
    episodes = np.arange(counts.shape[0])
    rows, types = np.repeat(episodes, np.diff(counts.indptr)), counts.indices
    seen_for = held_out.watched.sum(axis=1) @ (factors.rates > 0)
    spare = factors.rates @ (1 / np.maximum(seen_for, 1) / n_types)
    _, expected = refit(factors, held_out, episodes[:0], episodes, 0)
    expected += spare[rows] * held_out.buckets(rows, types)
    weights = exposure_weight(dispersion)
    by_shift = np.eye(held_out.watched.shape[1])[held_out.shift] * weights[:, np.newaxis]
    per_bucket = factors.rates @ (factors.signatures @ by_shift)
    per_bucket += np.outer(held_out.level, held_out.rates @ by_shift)
    per_bucket += np.outer(spare, by_shift.sum(axis=0))
    # Each count is scored against a mean of itself, whose likelihood has a closed form.
    x, d = counts.data, dispersion[types]
    at_itself = x * np.log(x) - x - gammaln(x + 1) - np.log(d) / 2
    in_cells = at_itself + gain(x, x, expected, d) + expected * weights[types]
    return float((in_cells.sum() - (per_bucket * held_out.watched).sum()) / max(x.sum(), 1))


@kernel
def _maximize(
    cells: tuple[np.ndarray, np.ndarray, np.ndarray],
    exposure: tuple[np.ndarray, np.ndarray, np.ndarray],
    rates: np.ndarray,
    signatures: np.ndarray,
    free: np.ndarray,
    iterations: int,
) -> np.ndarray:
    """Update the rates and then the free signatures, by turns. Returns each cell's mean."""
    indptr, types, counts = cells
    background, watched, shift = exposure
    (n_events, n_types), n_shifts = signatures.shape, watched.shape[1]
    expected = np.empty(len(counts))
    active = np.empty(n_events, np.int64)
    claimed = np.zeros((n_events, n_types))  # messages that each event takes of each type
    mass = np.zeros((n_events, n_shifts))  # of each signature, by shift
    for iteration in range(iterations + 1):
        for event in range(n_events):
            if free[event] or not iteration:
                for s in range(n_shifts):
                    mass[event, s] = 0.0
                for kind in range(n_types):
                    mass[event, shift[kind]] += signatures[event, kind]
        offered = np.zeros((n_events, n_shifts))  # rate times buckets, over all episodes
        for row in range(len(rates)):
            n_active = 0
            for event in range(n_events):
                if rates[row, event] > 0:
                    active[n_active] = event
                    n_active += 1
            for cell in range(indptr[row], indptr[row + 1]):
                mean = 0.0
                for event in active[:n_active]:
                    mean += rates[row, event] * signatures[event, types[cell]]
                expected[cell] = background[cell] + mean * watched[row, shift[types[cell]]]
            for event in active[: n_active if iteration < iterations else 0]:
                messages = buckets = 0.0
                for cell in range(indptr[row], indptr[row + 1]):
                    kind = types[cell]
                    if signatures[event, kind] > 0:
                        own = rates[row, event] * signatures[event, kind]
                        own *= watched[row, shift[kind]] * counts[cell] / expected[cell]
                        claimed[event, kind] += own
                        messages += own
                for s in range(n_shifts):
                    buckets += mass[event, s] * watched[row, s]
                rates[row, event] = messages / buckets if messages > 1e-9 else 0.0
                for s in range(n_shifts):
                    offered[event, s] += rates[row, event] * watched[row, s]
        for event in range(n_events if iteration < iterations else 0):
            if free[event]:
                total = 0.0
                for kind in range(n_types):
                    messages, claimed[event, kind] = claimed[event, kind], 0.0
                    share = messages / offered[event, shift[kind]] if messages > 1e-6 else 0.0
                    signatures[event, kind] = share
                    total += share
                for kind in range(n_types if total else 0):
                    signatures[event, kind] /= total
                for row in range(len(rates)):
                    rates[row, event] *= total
    return expected
