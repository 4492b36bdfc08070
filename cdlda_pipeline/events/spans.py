"""When an event is on: the likeliest path of its own rate through a ladder of levels."""

import numpy as np

from ..changepoints.evidence import count_gain
from ..kernels import kernel

_LOWEST_RATE = 1 / 64  # messages a bucket
_FAINT, _FAINTEST = 1 / 12, 1 / 40  # of an event's usual rate
_ABOVE_CHATTER = 4  # times the chatter's rate, that a faint stretch needs between those two
_CHANGE_SHARE = 0.8  # of the cost of turning on, that a change of level costs


def find_spans(
    buckets: np.ndarray,
    counts: np.ndarray,
    others: np.ndarray,
    shares: np.ndarray,
    dispersion: np.ndarray,
    weight: float,
    chatter: float,
    least: float,
) -> np.ndarray:
    """Rows of (start, end) in which an event adds more than `least` nats.

    A faint stretch is a span of its own, touching its neighbours, so that it is judged alone.
    The arrays describe the non-zero cells of its types, in order of time: what `others` log there,
    and the type's share of the signature. `weight` is the cost of one expected message, and
    `chatter` the background's rate of all these types.
    """
    if not len(buckets):
        return np.zeros((0, 2), np.int64)
    firsts = np.flatnonzero(np.diff(buckets, prepend=-1, append=-1))
    times = buckets[firsts[:-1]].astype(np.int64)
    highest = np.add.reduceat(counts, firsts[:-1]).max()
    ladder = np.append(0, 2 ** np.arange(np.log2(_LOWEST_RATE), np.log2(highest) + 1))
    cells = counts, others, shares, dispersion
    # Steps alternate between a bucket with messages and the silence after it.
    lengths = np.diff(np.column_stack([times, times + 1]).ravel())
    rates = _viterbi(times, firsts, cells, ladder, weight, least)
    if not rates.any():
        return np.zeros((0, 2), np.int64)
    # Far below its usual rate, a signature would pass for any chatter that shares a few types.
    on = rates > 0
    usual = np.quantile(rates[on], 0.5, weights=rates[on] * lengths[on], method="inverted_cdf")
    faintest = np.clip(_ABOVE_CHATTER * chatter, usual * _FAINTEST, usual * _FAINT)
    if rates[on].min() < faintest:
        ladder = ladder[(ladder == 0) | (ladder >= faintest)]
        rates = _viterbi(times, firsts, cells, ladder, weight, least)
    grades = np.sign(rates) + (rates > usual * _FAINT)
    edges = np.flatnonzero(np.diff(grades, prepend=0, append=0))
    runs = np.column_stack([edges[:-1], edges[1:]])[grades[edges[:-1]] > 0]
    spans = np.column_stack([times[(runs[:, 0] + 1) // 2], times[(runs[:, 1] - 1) // 2] + 1])
    # Where only the grade changes, the spans touch, whatever silence lies between.
    touch = np.flatnonzero(runs[1:, 0] == runs[:-1, 1])
    spans[touch, 1] = spans[touch + 1, 0]
    return spans[spans[:, 0] < spans[:, 1]]


@kernel
def _viterbi(
    times: np.ndarray,
    firsts: np.ndarray,
    cells: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    ladder: np.ndarray,
    weight: float,
    least: float,
) -> np.ndarray:
    """Turning on costs `least` and changing level most of it, so no low level bridges a silence."""
    counts, others, shares, dispersion = cells
    n_steps = 2 * len(times) - 1
    came_from = np.zeros((n_steps, len(ladder)), np.int8)
    best = np.full(len(ladder), -np.inf)
    best[0] = 0.0
    for step in range(n_steps):
        at = step // 2
        length = times[at + 1] - times[at] - 1 if step % 2 else 1
        leader = 1
        for level in range(2, len(ladder)):
            if best[level] > best[leader]:
                leader = level
        off, on = best[0], best[leader]
        for level in range(len(ladder)):
            came_from[step, level] = level
            if not length:
                continue
            from_off, from_on = (off - least, on - _CHANGE_SHARE * least) if level else (off, on)
            if from_off > best[level]:
                best[level], came_from[step, level] = from_off, 0
            if from_on > best[level]:
                best[level], came_from[step, level] = from_on, leader
            best[level] -= ladder[level] * weight * length
            for cell in range(firsts[at], firsts[at + 1] if level and not step % 2 else 0):
                high = others[cell] + ladder[level] * shares[cell]
                best[level] += count_gain(counts[cell], others[cell], high, dispersion[cell])
    rates = np.zeros(n_steps)
    state = 0
    for level in range(len(ladder)):
        if best[level] > best[state]:
            state = level
    for step in range(n_steps - 1, -1, -1):
        rates[step] = ladder[state]
        state = came_from[step, state]
    return rates
