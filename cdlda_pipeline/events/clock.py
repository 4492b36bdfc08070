"""Whether something recurs by the clock."""

import numpy as np
from scipy.special import bdtrc

from ..counts import Counts

_DAY = 86_400
_PERIODS = (
    *(60 * m for m in (5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720)),
    _DAY,
    7 * _DAY,
)
_CHANCE = 0.004
_FEW = 8


def follows_clock(
    spans: np.ndarray, counts: Counts, troubled: bool = False, daily: bool = False
) -> bool:
    """Whether the starts of these rows of (start, end) keep a period for much of the window.

    What is `troubled` must keep it for days: a link that fails every ten minutes is no job.
    With `daily`, the period is a day or longer.
    """
    bucket, window = counts.bucket_seconds, counts.n_buckets * counts.bucket_seconds
    starts = np.sort(spans[:, 0]) * bucket
    if len(starts) < 2 or (troubled and starts[-1] - starts[0] < _DAY):
        return False
    gaps = np.diff(starts)
    usual = gaps[np.abs(gaps - np.median(gaps)) <= bucket]
    own = (usual.mean(),) if len(usual) >= 5 else ()
    lengths = spans[:, 1] - spans[:, 0]
    alike = max(lengths) <= 1.5 * min(lengths) + 3
    return any(
        _keeps(starts, period, max(slack, 2 * bucket), window, alike)
        for period in (*_PERIODS, *own)
        for slack in (0, min(period, _DAY) / 48)
        if period >= max(4 * bucket, _DAY * daily)
    )


def _keeps(starts: np.ndarray, period: float, slack: float, window: int, alike: bool) -> bool:
    """Whether more starts share a phase, give or take `slack`, than chance would have."""
    phases = np.sort(starts % period)
    within = np.searchsorted(np.append(phases, phases + period), phases + slack) - np.arange(
        len(phases)
    )
    on_time = starts[(starts - phases[within.argmax()]) % period < slack]
    hits, n, share = len(on_time), len(starts), slack / period
    if hits < 2 or n * bdtrc(hits - 2, n - 1, share) > _CHANCE:
        return False
    if hits < _FEW:
        # A job that has run only twice shows itself by taking as long both times.
        return (alike or hits > 2) and hits >= n - n // 6 and hits >= 0.75 * (window // period)
    # Daylight saving moves a job's phase for half of the year, and a quiet run may go unseen.
    span = on_time[-1] - on_time[0]
    lasting = span >= min(window / 2, 7 * _DAY) and hits >= 0.25 * span / period
    return lasting and hits >= n * (share + 0.4 * (1 - share))
