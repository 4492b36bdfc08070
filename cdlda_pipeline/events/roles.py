"""Tell incidents from routine and background."""

from collections.abc import Sequence

import numpy as np

from ..counts import Counts
from .clock import follows_clock
from .findings import Occurrence, pool
from .meaning import Meaning

_DAY = 86_400
_TRICKLE_SECONDS = 900  # between messages
_CHRONIC_OCCURRENCES = 20
_CHRONIC_TYPES = 3
_FLOOD_MESSAGES = 200  # from each source; informational or not, so many are news


def role_of(occurrences: Sequence[Occurrence], counts: Counts, meaning: Meaning) -> str:
    """`routine` by the clock; `background` if nearly always on, chronic, a trickle or harmless."""
    signature = pool(occurrences)
    types, shares = signature.types, signature.probabilities
    starts = np.sort([occurrence.start for occurrence in occurrences])
    window = counts.n_buckets * counts.bucket_seconds
    on = sum(each.end - each.start for each in occurrences) * counts.bucket_seconds
    on_share, messages = on / window, [each.messages.sum() for each in occurrences]
    troubled = shares @ (meaning.trouble[types] > 0)
    # In a few hours of log, a link that fails every ten minutes is no job and no chatter.
    if window < _DAY / 2 and troubled > 0.25:
        return "incident"
    if follows_clock(occurrences, counts):
        return "routine" if on_share < 0.25 else "background"
    tenths = len(np.unique(starts * 10 // counts.n_buckets))
    habitual = len(starts) >= max(_CHRONIC_OCCURRENCES, window / _DAY / 2) and tenths >= 6
    if on_share > (0.2 if habitual else 0.5) or (
        habitual and np.sort(shares)[-_CHRONIC_TYPES:].sum() > 0.9
    ):
        return "background"
    if on > _DAY * len(starts) and on > _TRICKLE_SECONDS * sum(messages):
        return "background"
    sources = len(np.unique(meaning.source[types]))
    flood = max(messages) > _FLOOD_MESSAGES * sources
    informational = shares @ meaning.informational[types]
    alarming = flood or troubled > 0.25 or meaning.restart[types].any()
    if shares @ meaning.severe[types] < 0.02 and informational > 0.7 and (habitual or not alarming):
        return "background"
    return "incident"
