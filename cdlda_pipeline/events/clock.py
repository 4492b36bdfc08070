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
_CHANCE = 0.004  # of so many starts sharing a phase by accident
_OWN_PERIOD_GAPS = 5  # equal gaps, for an unusual period to be tried too
_LEAST_PERIOD_BUCKETS, _LEAST_SLACK_BUCKETS = 4, 2
_SLACK_SHARE = 1 / 48  # of the period, by which a job may be late: half an hour in a day
_FEW = 8  # runs, under which nearly all must be on time, and nearly none missed
_FEW_ON_TIME, _FEW_PRESENT = 5 / 6, 0.75
_ALIKE_FACTOR, _ALIKE_BUCKETS = 1.5, 3  # by which the lengths of two runs may differ
# Of many runs, these shares will do. Daylight saving moves a job's phase for half of the year, and
# a quiet run may go unseen.
_ON_TIME, _PRESENT = 0.4, 0.25
_LASTING_SECONDS = 7 * _DAY  # or half of the window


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
    own = (usual.mean(),) if len(usual) >= _OWN_PERIOD_GAPS else ()
    lengths = spans[:, 1] - spans[:, 0]
    alike = max(lengths) <= _ALIKE_FACTOR * min(lengths) + _ALIKE_BUCKETS
    return any(
        _keeps(starts, period, max(slack, _LEAST_SLACK_BUCKETS * bucket), window, alike)
        for period in (*_PERIODS, *own)
        for slack in (0, min(period, _DAY) * _SLACK_SHARE)
        if period >= max(_LEAST_PERIOD_BUCKETS * bucket, _DAY * daily)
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
        return (alike or hits > 2) and hits >= max(
            _FEW_ON_TIME * n, _FEW_PRESENT * (window // period)
        )
    span = on_time[-1] - on_time[0]
    lasting = span >= min(window / 2, _LASTING_SECONDS) and hits >= _PRESENT * span / period
    return lasting and hits >= n * (share + _ON_TIME * (1 - share))
