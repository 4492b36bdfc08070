"""Tell incidents from routine and background."""

from collections.abc import Sequence

import numpy as np

from ..counts import Counts
from ..topics.background import Background
from .clock import follows_clock
from .findings import Occurrence, Signature, buckets_of, pool, spans_of
from .meaning import Meaning

_DAY = 86_400
_TRICKLE_SECONDS = 900  # between messages
_HABIT_OCCURRENCES = 20
_CHRONIC_TYPES = 3
_DRIFT_HOURS, _DRIFT_FACTOR = 2, 4
_FLOOD_MESSAGES = 200  # from each source; informational or not, so many are news


def role_of(occurrences: Sequence[Occurrence], counts: Counts, meaning: Meaning) -> str:
    """`routine` by the clock; `background` if nearly always on, chronic, a trickle or harmless."""
    signature = pool(occurrences)
    window = counts.n_buckets * counts.bucket_seconds
    on = sum(each.end - each.start for each in occurrences) * counts.bucket_seconds
    troubled = signature.probabilities @ meaning.trouble[signature.types] > 0.25
    if follows_clock(spans_of(occurrences), counts, troubled):
        return "routine" if on < window / 4 else "background"
    tenths = len({each.start * 10 // counts.n_buckets for each in occurrences})
    habitual = len(occurrences) >= max(_HABIT_OCCURRENCES, window / _DAY / 2) and tenths >= 6
    steady = on > window * (0.2 if habitual else 0.5)
    chronic = habitual and np.sort(signature.probabilities)[-_CHRONIC_TYPES:].sum() > 0.9
    sizes = [each.size for each in occurrences]
    trickle = on > max(_DAY * len(occurrences), _TRICKLE_SECONDS * sum(sizes))
    flood = max(sizes) > _FLOOD_MESSAGES * len(np.unique(meaning.source[signature.types]))
    alarming = flood or troubled
    harmless = _is_informational(signature, meaning) and (habitual or not alarming)
    return "background" if steady or chronic or trickle or harmless else "incident"


def is_drift(occurrences: Sequence[Occurrence], counts: Counts, background: Background) -> bool:
    """Whether chatter is just somewhat louder for hours, or its sources joined or left the log."""
    signature, buckets = pool(occurrences), buckets_of(occurrences)
    hours = len(buckets) * counts.bucket_seconds / 3600 / len(occurrences)
    if hours < _DRIFT_HOURS:
        return False
    messages = signature.probabilities * sum(each.size for each in occurrences)
    usual = background.rates[signature.types] * background.level[buckets].sum()
    if signature.probabilities @ np.log1p(messages / usual) < np.log(_DRIFT_FACTOR):
        return True
    rim = counts.n_buckets // 50
    at_the_rim = buckets.min() <= rim or buckets.max() >= counts.n_buckets - 1 - rim
    if hours < 3 * _DRIFT_HOURS or not at_the_rim or len(signature.types) <= 2 * _CHRONIC_TYPES:
        return False
    source = background.noise.source
    speaks = counts.matrix @ np.isin(source, source[signature.types]) > 0
    return bool(speaks[buckets].sum() > 0.8 * speaks.sum())


def _is_informational(signature: Signature, meaning: Meaning) -> bool:
    types, shares = signature.types, signature.probabilities
    return bool(
        shares @ meaning.informational[types] > 0.7 and shares @ meaning.severe[types] < 0.02
    )
