"""Which topics are more than this log's own noise."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..changepoints.evidence import surprise, weigh
from ..conditions.spans import DAY
from ..counts import Counts
from ..topics.background import Background
from .findings import Occurrence, buckets_of, pool
from .leftovers import MANY_SOURCES

# Narrow topics are a crowd from this many on, if there is one for every other day at least. One
# must then have this many times the evidence that the crowd's upper quartile has.
_CROWD, _CROWD_SECONDS, _ABOVE_THE_CROWD, _UPPER_QUARTILE = 12, 2 * DAY, 5.0, 0.75


def significant(
    topics: Sequence[list[Occurrence]], counts: Counts, background: Background, least: float
) -> list[list[Occurrence]]:
    """The topics with more than `least` nats of evidence.

    In some logs, one type after another bursts by itself, by more than any dispersion allows.
    There, such a topic must also stand far above the usual one.
    """
    template = pd.factorize(counts.types["template"])[0]
    evidence = np.array([_evidence(each, template, background) for each in topics])
    narrow = np.array([pool(each).is_narrow for each in topics], bool)
    crowd = evidence[narrow & (evidence > least)]
    crowded = len(crowd) >= max(_CROWD, counts.n_buckets * counts.bucket_seconds / _CROWD_SECONDS)
    bars = np.where(
        narrow, _ABOVE_THE_CROWD * np.quantile(crowd, _UPPER_QUARTILE) if crowded else least, least
    )
    return [each for each, passes in zip(topics, evidence > bars, strict=True) if passes]


def _evidence(occurrences: list[Occurrence], template: np.ndarray, background: Background) -> float:
    """A signature fits the noise that it was made from; so charge for its types and its times."""
    signature, noise = pool(occurrences), background.noise
    types = signature.types
    usual = background.rates * background.level[buckets_of(occurrences)].sum()
    logged = usual.copy()
    logged[types] += signature.probabilities * sum(each.size for each in occurrences)
    evidence = weigh(logged[types], usual[types], noise.of(types))[0]
    # A template from many sources at once is named once, not source by source.
    for each in np.flatnonzero(np.bincount(template[types]) >= MANY_SOURCES):
        same = template == each
        nats = surprise(logged[same].sum(), usual[same].sum(), noise.dispersion[same].mean(), 0.0)
        evidence = max(evidence, nats - math.log(template.max() + 1))
    times = math.log(len(background.level) / len(occurrences))
    return evidence - (len(occurrences) - 1) * times / 2
