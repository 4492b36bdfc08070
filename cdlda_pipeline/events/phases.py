"""Join the phases of one fault into one occurrence, and alike occurrences into one event."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ..counts import Counts
from .findings import Occurrence, Signature, pool
from .meaning import Meaning

_MOMENT_SECONDS = 90  # edges this close, or within two buckets, are one moment
_CHANCE = 0.005  # meetings of two topics to expect by chance, below which one is no accident
_FITS = 7  # lulls that it takes to show that an event comes in fits
_LULL_SECONDS = 4 * 3600
_SAME_EVENT = 0.7  # overlap of signatures


@dataclass(frozen=True)
class _Phase:
    topic: int
    occurrence: Occurrence
    mix: Signature
    sources: Signature

    @property
    def start(self) -> int:
        return self.occurrence.start

    @property
    def end(self) -> int:
        return self.occurrence.end


def join_phases(
    tracks: Sequence[Sequence[Occurrence]], counts: Counts, meaning: Meaning
) -> list[list[Occurrence]]:
    """Turn each topic's occurrences into each event's.

    Faults that merely overlap stay apart: phases share their sources and meet at an edge, or
    always come together.
    """
    phases = sorted(
        (_phase(topic, each, meaning) for topic, track in enumerate(tracks) for each in track),
        key=lambda phase: phase.start,
    )
    faults = DisjointSet(range(len(phases)))
    for first, second in _closest(_links(phases, counts), phases):
        faults.merge(first, second)
    by_topics = defaultdict(list)
    for fault in sorted(sorted(subset) for subset in faults.subsets()):
        topics = frozenset(phases[i].topic for i in fault)
        by_topics[topics].append(_merge([phases[i].occurrence for i in fault]))
    return [_join_repeats(event, counts) for event in _cluster(list(by_topics.values()))]


def _phase(topic: int, occurrence: Occurrence, meaning: Meaning) -> _Phase:
    mix = pool([occurrence])
    sources = Signature.of(meaning.source[mix.types], mix.probabilities)
    return _Phase(topic, occurrence, mix, sources)


class _Meeting:
    """How two phases that touch in time lie to each other. `one` starts first."""

    def __init__(self, one: _Phase, other: _Phase, slack: int) -> None:
        small, large = sorted((one, other), key=lambda phase: phase.occurrence.size)
        shorter, longer = sorted(phase.end - phase.start for phase in (one, other))
        # A thin stream's edges are known only to within a few of its messages.
        blur = max(slack, min(5 * (small.end - small.start) / small.occurrence.size, shorter / 8))
        starts, ends = other.start - one.start <= blur, abs(other.end - one.end) <= blur
        scrap = small.occurrence.size < 0.03 * large.occurrence.size and shorter <= slack
        same_sources = small.sources.share_on(large.sources) > (0.5 if scrap else 0.8)
        self.at_an_edge = starts or ends or other.start >= one.end - slack
        self.related = small.mix.share_on(large.mix) > 0.85 or (self.at_an_edge and same_sources)
        if small.occurrence.size < 0.1 * large.occurrence.size:  # a trickle may not stretch a fault
            self.related &= small.end - small.start <= 2 * (large.end - large.start + slack)
        self.coincide = starts and ends and (self.related or shorter > 10 * slack)
        self.brief = longer <= slack + 1


def _links(phases: Sequence[_Phase], counts: Counts) -> Iterator[tuple[int, int]]:
    """The pairs of phases that do not just happen to meet."""
    slack = max(2, _MOMENT_SECONDS // counts.bucket_seconds)
    totals = Counter(phase.topic for phase in phases)
    at_edges, doubtful = defaultdict(list), []
    for i, j in _touching(phases, slack):
        one, other = phases[i], phases[j]
        meeting = _Meeting(one, other, slack)
        rare = totals[one.topic] * totals[other.topic] * 6 * slack / counts.n_buckets < _CHANCE
        if meeting.at_an_edge:
            at_edges[frozenset((one.topic, other.topic))].append((i, j))
        if meeting.coincide or (meeting.related and meeting.at_an_edge and (meeting.brief or rare)):
            yield i, j
        elif meeting.related:
            doubtful.append((i, j))
    # A topic that also occurs by itself is a fault of its own, and met the other by chance.
    attached = Counter(phases[i].topic for i in {i for pair in doubtful for i in pair})
    for pair in doubtful:
        if any(attached[phases[i].topic] > 0.6 * totals[phases[i].topic] for i in pair):
            yield pair
    # Topics that meet nearly every time belong together, whatever their sources.
    for topics, pairs in at_edges.items():
        if len(pairs) >= max(2, 0.75 * max(totals[topic] for topic in topics)):
            yield from pairs


def _closest(
    links: Iterable[tuple[int, int]], phases: Sequence[_Phase]
) -> Iterator[tuple[int, int]]:
    """Join each phase to just one larger phase, so that a scrap does not chain two faults."""
    choices = defaultdict(list)
    for link in links:
        small, large = sorted(link, key=lambda i: phases[i].occurrence.size)
        choices[small].append((phases[small].sources.overlap(phases[large].sources), large))
    return ((small, max(options)[1]) for small, options in choices.items())


def _touching(phases: Sequence[_Phase], slack: int) -> Iterator[tuple[int, int]]:
    for i, one in enumerate(phases):
        for j in range(i + 1, len(phases)):
            if phases[j].start >= one.end + slack:
                break
            yield i, j


def _cluster(groups: list[list[Occurrence]]) -> list[list[Occurrence]]:
    """Each group joins the larger one that it is most like, if that is much like it."""
    events: list[tuple[Signature, list[Occurrence]]] = []
    for group in sorted(groups, key=lambda group: -sum(each.size for each in group)):
        signature = pool(group)
        overlaps = [_likeness(signature, other) for other, _ in events]
        if max(overlaps, default=0) > _SAME_EVENT:
            events[int(np.argmax(overlaps))][1].extend(group)
        else:
            events.append((signature, group))
    return [occurrences for _, occurrences in events]


def _likeness(one: Signature, other: Signature) -> float:
    """A fault is the same one with a phase more or less, such as a boot with no shutdown."""
    contained = max(one.share_on(other), other.share_on(one)) > 0.95
    return one.overlap(other) + 0.2 * contained


def _join_repeats(occurrences: list[Occurrence], counts: Counts) -> list[Occurrence]:
    """A lull does not end an occurrence if it is brief beside it, or if the event comes in fits.

    That is so if many occurrences lie far closer together than their number would have it.
    """
    ordered = sorted(occurrences, key=lambda each: each.start)
    lulls = [later.start - earlier.end for earlier, later in pairwise(ordered)]
    close = 0.1 * counts.n_buckets / len(ordered)
    usual = np.median(lulls) if len(lulls) >= _FITS else close
    allowed = min(4 * usual, close) if usual < close else 0
    joined: list[Occurrence] = []
    for each in ordered:
        brief = max(allowed, 0.05 * (each.end - joined[-1].start)) if joined else 0
        if joined and each.start - joined[-1].end <= min(
            brief, _LULL_SECONDS / counts.bucket_seconds
        ):
            each = _merge([joined.pop(), each])
        joined.append(each)
    return joined


def _merge(parts: Sequence[Occurrence]) -> Occurrence:
    types, places = np.unique(np.concatenate([part.types for part in parts]), return_inverse=True)
    end = max(part.end for part in parts)
    first_buckets = np.full(len(types), end)
    np.minimum.at(first_buckets, places, np.concatenate([part.first_buckets for part in parts]))
    messages = np.bincount(places, np.concatenate([part.messages for part in parts]))
    strength = sum(part.strength for part in parts)
    return Occurrence(
        min(part.start for part in parts), end, types, messages, first_buckets, strength
    )
