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
_CHANCE = 0.005
_FITS = 7
_LULL_SECONDS = 4 * 3600
_RECOVERY_SECONDS = 6 * 3600
_SAME_EVENT = 0.7  # overlap of signatures


@dataclass(frozen=True)
class _Phase:
    topic: int
    occurrence: Occurrence
    mix: Signature
    sources: Signature
    recovers: bool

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
        key=lambda phase: (phase.start, phase.recovers),
    )
    faults = DisjointSet(range(len(phases)))
    for first, second in _closest(_links(phases, counts), phases):
        faults.merge(first, second)
    for first, second in _recoveries(phases, meaning, _RECOVERY_SECONDS // counts.bucket_seconds):
        if all(phases[i].recovers for i in faults.subset(second)):
            faults.merge(first, second)
    by_topics = defaultdict(list)
    for fault in sorted(sorted(subset) for subset in faults.subsets()):
        topics = frozenset(phases[i].topic for i in fault)
        by_topics[topics].append(_merge([phases[i].occurrence for i in fault]))
    return [_join_repeats(event, counts) for event in _cluster(list(by_topics.values()))]


def _phase(topic: int, occurrence: Occurrence, meaning: Meaning) -> _Phase:
    mix = pool([occurrence])
    sources = Signature.of(meaning.source[mix.types], mix.probabilities)
    return _Phase(
        topic, occurrence, mix, sources, mix.probabilities @ meaning.recovery[mix.types] > 0.6
    )


def _links(phases: Sequence[_Phase], counts: Counts) -> Iterator[tuple[int, int]]:
    slack = max(2, _MOMENT_SECONDS // counts.bucket_seconds)
    totals = Counter(phase.topic for phase in phases)
    meeting, nearby = defaultdict(list), []
    for i, j in _touching(phases, slack):
        one, other = phases[i], phases[j]
        if one.recovers and not other.recovers and other.start > one.start:
            continue  # trouble after a recovery is the next fault
        small, large = sorted((one, other), key=lambda phase: phase.occurrence.messages.sum())
        shorter, longer = sorted(phase.end - phase.start for phase in (one, other))
        # A thin stream's edges are known only to within a few of its messages.
        blur = min(5 * (small.end - small.start) / small.occurrence.messages.sum(), shorter / 8)
        edges = other.start - one.start, abs(other.end - one.end)
        starts, ends = (edge <= max(slack, blur) for edge in edges)
        meets = starts or ends or other.start >= one.end - slack
        scrap = small.occurrence.messages.sum() < 0.03 * large.occurrence.messages.sum()
        on_its_sources = small.sources.share_on(large.sources) > (
            0.5 if scrap and shorter <= slack else 0.8
        )
        related = small.mix.share_on(large.mix) > 0.85 or (meets and on_its_sources)
        by_chance = totals[one.topic] * totals[other.topic] * 6 * slack / counts.n_buckets
        if meets:
            meeting[frozenset((one.topic, other.topic))].append((i, j))
        if (starts and ends and (related or shorter > 10 * slack)) or (
            related and meets and (longer <= slack + 1 or by_chance < _CHANCE)
        ):
            yield i, j
        elif related:
            nearby.append((i, j))
    # A topic that also occurs by itself is a fault of its own, and met the other by chance.
    attached = Counter(phases[i].topic for i in {i for pair in nearby for i in pair})
    for pair in nearby:
        if any(attached[phases[i].topic] > 0.6 * totals[phases[i].topic] for i in pair):
            yield pair
    for topics, pairs in meeting.items():
        if len(pairs) >= max(2, 0.75 * max(totals[topic] for topic in topics)):
            yield from pairs


def _closest(
    links: Iterable[tuple[int, int]], phases: Sequence[_Phase]
) -> Iterator[tuple[int, int]]:
    """Join each phase to just one larger phase, so that a scrap does not chain two faults."""
    choices = defaultdict(list)
    for link in links:
        small, large = sorted(link, key=lambda i: phases[i].occurrence.messages.sum())
        choices[small].append((phases[small].sources.overlap(phases[large].sources), large))
    return ((small, max(options)[1]) for small, options in choices.items())


def _touching(phases: Sequence[_Phase], slack: int) -> Iterator[tuple[int, int]]:
    for i, one in enumerate(phases):
        for j in range(i + 1, len(phases)):
            if phases[j].start >= one.end + slack:
                break
            yield i, j


def _recoveries(
    phases: Sequence[_Phase], meaning: Meaning, reach: int
) -> Iterator[tuple[int, int]]:
    """Pair each "up" with the latest "down" that its sources logged in like words."""
    for j, recovery in enumerate(phases):
        for i in range(j - 1 if recovery.recovers else -1, -1, -1):
            earlier = phases[i]
            if earlier.start < recovery.start - reach:
                break
            if not earlier.recovers and _undoes(recovery, earlier, meaning):
                yield i, j
                break


def _undoes(recovery: _Phase, earlier: _Phase, meaning: Meaning) -> bool:
    down, up = earlier.sources, recovery.sources
    if min(down.share_on(up), up.share_on(down)) <= 0.75:
        return False
    said = frozenset().union(*meaning.words[earlier.mix.types])
    echoed = [len(words & said) / max(len(words), 1) for words in meaning.words[recovery.mix.types]]
    return bool(recovery.mix.probabilities @ echoed > 0.5)


def _cluster(groups: list[list[Occurrence]]) -> list[list[Occurrence]]:
    """Each group joins the larger one that it is most like, if that is much like it."""
    events: list[tuple[Signature, list[Occurrence]]] = []
    for group in sorted(groups, key=lambda group: -sum(each.messages.sum() for each in group)):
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
