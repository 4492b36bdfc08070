"""Many devices that fail within minutes of each other are one outage."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.special import pdtrc

from ...conditions.spans import DAY, REACH
from .troubles import Outage, in_order

_LEAST_SOURCES = 10
_MOST_GAP_SECONDS = 120.0  # between one device and the next
_GAP_SHARE = 0.1  # of the usual time between two such outages, if that is less
_CHANCE = 1e-6  # of so many in so short a time, at their usual rate
_LONGEST_SECONDS = DAY / 4  # after which a storm that still has open conditions takes no more in


def join_storms(outages: list[Outage]) -> list[Outage]:
    """A storm also takes what happens on its devices while it lasts, such as their restart."""
    joined = DisjointSet(outages)
    storms = list(_storms(outages))
    for storm in storms:
        for outage in storm:
            outage.storm = True
            joined.merge(storm[0], outage)
    starts = np.array([each.start for each in outages])
    for storm in storms:
        devices = set().union(*(each.devices for each in storm))
        ends = [each.last_heard for each in storm]
        until = min(float(np.median(ends)), storm[-1].start + _LONGEST_SECONDS) + REACH
        for outage in outages[starts.searchsorted(storm[0].start) : starts.searchsorted(until)]:
            if outage.storm or outage.sources <= devices:
                joined.merge(storm[0], outage)
    result = []
    for subset in joined.subsets():
        first, *others = in_order(subset)
        for other in others:
            first.take(other)
        first.centre = "" if others else first.centre
        result.append(first)
    return in_order(result)


def _storms(outages: list[Outage]) -> Iterator[list[Outage]]:
    alike = defaultdict(list)
    for outage in outages:
        for template in {each.template for each in outage.troubles}:
            alike[template].append(outage)
    span = max(outages[-1].start - outages[0].start, DAY) if outages else 0
    for _, same in sorted(alike.items()):
        starts, rate = np.array([each.start for each in same]), len(same) / span
        gap = min(_MOST_GAP_SECONDS, _GAP_SHARE / rate)
        edges = np.flatnonzero(np.diff(starts, prepend=-np.inf, append=np.inf) > gap)
        for run in np.flatnonzero(np.diff(edges) >= _LEAST_SOURCES):
            first, end = edges[run : run + 2]
            sources = {each.centre or each.troubles[0].source for each in same[first:end]}
            expected = rate * (starts[end - 1] - starts[first] + gap)
            if len(sources) >= _LEAST_SOURCES and pdtrc(len(sources), expected) < _CHANCE:
                yield same[first:end]
