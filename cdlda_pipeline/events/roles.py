"""Tell incidents from routine and background."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ..conditions.spans import DAY
from ..counts import Counts
from ..kernels import kernel
from ..topics.background import Background
from .clock import follows_clock
from .findings import Occurrence, Signature, buckets_of, pool, spans_of
from .meaning import Meaning

_TROUBLED_SHARE = 0.25  # of an event's messages tell of trouble, for it to be no harmless one
_JOB_SHARE = 0.25  # of the window, that a job may be running; beyond it, it is background
_STEADY_SHARE, _STEADY_HABIT_SHARE = 0.5, 0.2  # of the window, in which background is on
# A habit occurs this often, every other day at least, and in this many tenths of the window.
_HABIT_OCCURRENCES, _HABIT_SECONDS, _HABIT_TENTHS = 20, 2 * DAY, 6
_HABIT_SOURCES, _NOTICE = 5, 5  # a habit of the network has so many, and this severity at worst
_FLOOD_MESSAGES = 200  # from each source; informational or not, so many are news
# Shares of an event's messages, for it to be merely informational.
_INFORMATIONAL_SHARE, _SEVERE_SHARE = 0.7, 0.02
_FEW_CLUSTERS = 5  # in an occurrence; among thousands of sources, chance gives as many
_DRIFT_HOURS, _DRIFT_FACTOR = 2, 4  # chatter that is louder for so long, by less than so much
# Sources have joined or left the log if, for hours at one end of the window, they said most of all
# that they ever said, and many different things.
_JOINED_HOURS, _RIM_SHARE, _JOINED_SHARE, _JOINED_TYPES = 6, 0.02, 0.8, 6


def role_of(occurrences: Sequence[Occurrence], counts: Counts, meaning: Meaning) -> str:
    """`routine` by the clock; `background` if nearly always on, a narrow habit, or harmless."""
    signature, window = pool(occurrences), counts.n_buckets * counts.bucket_seconds
    on = sum(each.end - each.start for each in occurrences) / counts.n_buckets
    troubled = signature.probabilities @ meaning.trouble[signature.types] > _TROUBLED_SHARE
    if follows_clock(spans_of(occurrences), counts, troubled):
        return "routine" if on < _JOB_SHARE else "background"
    tenths = len({each.start * 10 // counts.n_buckets for each in occurrences})
    often = len(occurrences) >= max(_HABIT_OCCURRENCES, window / _HABIT_SECONDS)
    informational = _is_informational(signature, meaning)
    if often and tenths >= _HABIT_TENTHS:
        is_background = on > _STEADY_HABIT_SHARE or signature.is_narrow or informational
    else:
        sources = len(np.unique(meaning.source[signature.types]))
        flood = max(each.size for each in occurrences) > _FLOOD_MESSAGES * sources
        is_background = on > _STEADY_SHARE or (informational and not (flood or troubled))
    return "background" if is_background else "incident"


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
    to_an_end = min(buckets.min(), counts.n_buckets - 1 - buckets.max())
    at_the_rim = to_an_end <= _RIM_SHARE * counts.n_buckets
    if hours < _JOINED_HOURS or not at_the_rim or len(signature.types) <= _JOINED_TYPES:
        return False
    source = background.noise.source
    speaks = counts.matrix @ np.isin(source, source[signature.types]) > 0
    return bool(speaks[buckets].sum() > _JOINED_SHARE * speaks.sum())


def network_habits(counts: Counts, known: Collection[str] = ()) -> np.ndarray:
    """Per type: whether it is a mere notice that many sources log, all through the window.

    A login is rare on each device, but no news in the network. A few hours cannot show that, so
    they take the templates that are `known` as habits from a fit.
    """
    types = counts.types
    template, templates = pd.factorize(types["template"])
    is_habit = np.bincount(template) >= _HABIT_SOURCES
    matrix = counts.matrix
    heard = _buckets_by_tenth(matrix.indptr, matrix.indices, matrix.data, template, len(templates))
    is_habit &= heard.sum(axis=0) >= _HABIT_OCCURRENCES
    is_habit &= np.count_nonzero(heard, axis=0) >= _HABIT_TENTHS
    return (is_habit | templates.isin(known))[template] & (types["severity"].to_numpy() >= _NOTICE)


@kernel
def _buckets_by_tenth(
    indptr: np.ndarray, types: np.ndarray, values: np.ndarray, template: np.ndarray, templates: int
) -> np.ndarray:
    """In how many buckets of each tenth of the window each template was logged."""
    heard, latest = np.zeros((10, templates), np.int64), np.full(templates, -1)
    n_buckets = len(indptr) - 1
    for bucket in range(n_buckets):
        tenth = heard[bucket * 10 // n_buckets]
        for cell in range(indptr[bucket], indptr[bucket + 1]):
            it = template[types[cell]]
            if values[cell] and latest[it] != bucket:
                latest[it] = bucket
                tenth[it] += 1
    return heard


def is_coincidence(
    occurrences: Sequence[Occurrence], background: Background, meaning: Meaning, habits: np.ndarray
) -> bool:
    """Whether a few of the usual harmless clusters of lines, such as logins, fell together.

    They are usual on their source, or are among the network's `habits` and on few sources.
    """
    signature, company = pool(occurrences), background.noise.company
    types = signature.types
    if (meaning.trouble | meaning.severe)[types].any():
        return False
    usual = habits[types] & (len(np.unique(meaning.source[types])) <= _FEW_CLUSTERS)
    if company is not None:
        usual |= company[types] > 0
    few = max(each.size for each in occurrences) <= _FEW_CLUSTERS * len(types)
    return few and bool(usual.all())


def _is_informational(signature: Signature, meaning: Meaning) -> bool:
    types, shares = signature.types, signature.probabilities
    return bool(
        shares @ meaning.informational[types] > _INFORMATIONAL_SHARE
        and shares @ meaning.severe[types] < _SEVERE_SHARE
    )
