"""Join the phases of one fault into one occurrence, and alike occurrences into one event."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from .findings import Occurrence, Signature, pool
from .meaning import Meaning

_SLACK = 2  # buckets between edges that count as one moment
_BRIEF = 3  # buckets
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
    tracks: Sequence[Sequence[Occurrence]], meaning: Meaning, bucket_seconds: int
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
    for first, second in _links(phases):
        faults.merge(first, second)
    for first, second in _recoveries(phases, meaning, _RECOVERY_SECONDS // bucket_seconds):
        faults.merge(first, second)
    by_topics = defaultdict(list)
    for fault in sorted(sorted(subset) for subset in faults.subsets()):
        topics = frozenset(phases[i].topic for i in fault)
        by_topics[topics].append(_merge([phases[i].occurrence for i in fault]))
    return [_without_overlaps(event) for event in _cluster(list(by_topics.values()))]


def _phase(topic: int, occurrence: Occurrence, meaning: Meaning) -> _Phase:
    mix = pool([occurrence])
    sources = Signature.of(meaning.source[mix.types], mix.probabilities)
    return _Phase(
        topic, occurrence, mix, sources, mix.probabilities @ meaning.recovery[mix.types] > 0.6
    )


def _links(phases: Sequence[_Phase]) -> Iterator[tuple[int, int]]:
    totals = Counter(phase.topic for phase in phases)
    meeting, nearby = defaultdict(list), []
    for i, j in _touching(phases):
        one, other = phases[i], phases[j]
        small, large = sorted((one, other), key=lambda phase: phase.occurrence.messages.sum())
        starts, ends = other.start - one.start <= _SLACK, abs(other.end - one.end) <= _SLACK
        meets = starts or ends or other.start >= one.end - _SLACK
        if one.recovers and not other.recovers and other.start > one.start:
            continue  # trouble after a recovery is the next fault
        if meets:
            meeting[frozenset((one.topic, other.topic))].append((i, j))
        if small.mix.share_on(large.mix) > 0.7:
            yield i, j
        elif meets and small.sources.share_on(large.sources) > 0.8:
            if (starts and ends) or max(p.end - p.start for p in (one, other)) <= _BRIEF:
                yield i, j
            else:
                nearby.append((i, j))
    # A topic that also occurs by itself is a fault of its own, and met the other by chance.
    attached = Counter(phases[i].topic for i in {i for pair in nearby for i in pair})
    for pair in nearby:
        if any(attached[phases[i].topic] > 0.6 * totals[phases[i].topic] for i in pair):
            yield pair
    for topics, pairs in meeting.items():
        if len(pairs) >= max(2, 0.75 * max(totals[topic] for topic in topics)):
            yield from pairs


def _touching(phases: Sequence[_Phase]) -> Iterator[tuple[int, int]]:
    for i, one in enumerate(phases):
        for j in range(i + 1, len(phases)):
            if phases[j].start >= one.end + _SLACK:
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
            if earlier.sources.overlap(recovery.sources) > 0.6 and _alike(
                earlier, recovery, meaning
            ):
                if not earlier.recovers:
                    yield i, j
                    break


def _alike(earlier: _Phase, recovery: _Phase, meaning: Meaning) -> bool:
    said = frozenset().union(*meaning.words[earlier.mix.types])
    echoed = [len(words & said) / max(len(words), 1) for words in meaning.words[recovery.mix.types]]
    return bool(recovery.mix.probabilities @ echoed > 0.5)


def _cluster(groups: list[list[Occurrence]]) -> list[list[Occurrence]]:
    """Each group joins the larger one that it is most like, if that is much like it."""
    events: list[tuple[Signature, list[Occurrence]]] = []
    for group in sorted(groups, key=lambda group: -sum(each.messages.sum() for each in group)):
        signature = pool(group)
        overlaps = [signature.overlap(other) for other, _ in events]
        if max(overlaps, default=0) > _SAME_EVENT:
            events[int(np.argmax(overlaps))][1].extend(group)
        else:
            events.append((signature, group))
    return [occurrences for _, occurrences in events]


def _without_overlaps(occurrences: list[Occurrence]) -> list[Occurrence]:
    """One event does not occur twice at once, nor again after a lull that is brief beside it."""
    joined: list[Occurrence] = []
    for each in sorted(occurrences, key=lambda each: each.start):
        if joined and each.start - joined[-1].end <= 0.05 * (each.end - joined[-1].start):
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
