"""Tell incidents from routine and background."""

from collections.abc import Sequence

import numpy as np

from ..counts import Counts
from .clock import follows_clock
from .findings import Occurrence, pool
from .meaning import Meaning

_HALF_DAY = 43_200
_CHRONIC_OCCURRENCES = 20
_CHRONIC_TYPES = 4
_FLOOD_MESSAGES = 200  # from each source; informational or not, so many are news


def role_of(occurrences: Sequence[Occurrence], counts: Counts, meaning: Meaning) -> str:
    """`routine` by the clock; `background` if nearly always on, chronic or harmless."""
    signature = pool(occurrences)
    types, shares = signature.types, signature.probabilities
    starts = np.sort([occurrence.start for occurrence in occurrences])
    window = counts.n_buckets * counts.bucket_seconds
    on_share = sum(each.end - each.start for each in occurrences) / counts.n_buckets
    # In a few hours of log, a link that fails every ten minutes is no job and no chatter.
    if window < _HALF_DAY and shares @ meaning.trouble[types] > 0.25:
        return "incident"
    if follows_clock(starts * counts.bucket_seconds, window, counts.bucket_seconds):
        return "routine" if on_share < 0.25 else "background"
    tenths = len(np.unique(starts * 10 // counts.n_buckets))
    habitual = len(starts) >= _CHRONIC_OCCURRENCES and tenths >= 6
    if on_share > 0.5 or (habitual and np.sort(shares)[-_CHRONIC_TYPES:].sum() > 0.9):
        return "background"
    sources = len(np.unique(meaning.source[types]))
    flood = max(occurrence.messages.sum() for occurrence in occurrences) > _FLOOD_MESSAGES * sources
    if shares @ meaning.informational[types] > 0.9 and (habitual or not flood):
        return "background"
    return "incident"
