"""Tell incidents from routine and background."""

from collections.abc import Sequence

import numpy as np

from ..counts import Counts
from .clock import follows_clock
from .findings import Occurrence, Signature, pool
from .meaning import Meaning

_DAY = 86_400
_TRICKLE_SECONDS = 900  # between messages
_HABIT_OCCURRENCES = 20
_CHRONIC_TYPES = 3
_FLOOD_MESSAGES = 200  # from each source; informational or not, so many are news


def role_of(occurrences: Sequence[Occurrence], counts: Counts, meaning: Meaning) -> str:
    """`routine` by the clock; `background` if nearly always on, chronic, a trickle or harmless."""
    signature = pool(occurrences)
    window = counts.n_buckets * counts.bucket_seconds
    on = sum(each.end - each.start for each in occurrences) * counts.bucket_seconds
    troubled = signature.probabilities @ (meaning.trouble[signature.types] > 0) > 0.25
    # In a few hours of log, a link that fails every ten minutes is no job and no chatter.
    if window < _DAY / 2 and troubled:
        return "incident"
    if follows_clock(occurrences, counts):
        return "routine" if on < window / 4 else "background"
    tenths = len({each.start * 10 // counts.n_buckets for each in occurrences})
    habitual = len(occurrences) >= max(_HABIT_OCCURRENCES, window / _DAY / 2) and tenths >= 6
    steady = on > window * (0.2 if habitual else 0.5)
    chronic = habitual and np.sort(signature.probabilities)[-_CHRONIC_TYPES:].sum() > 0.9
    sizes = [each.size for each in occurrences]
    trickle = on > max(_DAY * len(occurrences), _TRICKLE_SECONDS * sum(sizes))
    flood = max(sizes) > _FLOOD_MESSAGES * len(np.unique(meaning.source[signature.types]))
    alarming = flood or troubled or meaning.restart[signature.types].any()
    harmless = _is_informational(signature, meaning) and (habitual or not alarming)
    return "background" if steady or chronic or trickle or harmless else "incident"


def _is_informational(signature: Signature, meaning: Meaning) -> bool:
    types, shares = signature.types, signature.probabilities
    return bool(
        shares @ meaning.informational[types] > 0.7 and shares @ meaning.severe[types] < 0.02
    )
