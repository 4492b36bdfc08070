"""Join the phases of one fault into one occurrence, and alike occurrences into one event."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ..counts import Counts
from .findings import Occurrence, Signature, pool
from .meaning import Meaning

_MOMENT_SECONDS, _MOMENT_BUCKETS = 90, 2  # edges as close as either are at one moment
_WAYS_TO_MEET = 6  # moments at which two phases touch: at either edge of each, or side by side
_CHANCE = 0.005  # meetings of two topics to expect by chance, below which one is no accident
_WITHIN = 0.8  # share of the smaller phase that is on the larger one's sources, or of its types
_LONG_MOMENTS = 10  # phases that last this long do not share both their edges by chance
_SAME_EVENT = 0.7  # overlap of signatures
_CONTAINED_SHARE, _CONTAINED_BONUS = 0.95, 0.2  # of one on the other's types; and added to that
# An event comes in fits if it has this many lulls, and the usual one is under this share of the
# time that its occurrences would have between them if they were spread evenly.
_FITS, _CLOSE_SHARE = 7, 0.1
_LULLS = 4  # times the usual lull, that one fit may be from the next
_LULL_SECONDS = 4 * 3600  # and never more than this


@dataclass(frozen=True)
class _Phase:
    topic: int
    occurrence: Occurrence
    mix: Signature
    sources: Signature


def join_phases(
    tracks: Sequence[Sequence[Occurrence]], counts: Counts, meaning: Meaning
) -> list[list[Occurrence]]:
    """Turn each topic's occurrences into each event's.

    Faults that merely overlap stay apart: phases share their sources and meet at an edge.
    """
    phases = sorted(
        (_phase(topic, each, meaning) for topic, track in enumerate(tracks) for each in track),
        key=lambda phase: phase.occurrence.start,
    )
    # Each phase joins just one larger phase, so that a scrap does not chain two faults.
    choices = defaultdict(list)
    for small, large in _meetings(phases, counts):
        choices[small].append((phases[small].sources.overlap(phases[large].sources), large))
    faults = DisjointSet(range(len(phases)))
    for small, options in choices.items():
        faults.merge(small, max(options)[1])
    by_topics = defaultdict(list)
    for fault in sorted(sorted(subset) for subset in faults.subsets()):
        topics = frozenset(phases[i].topic for i in fault)
        by_topics[topics].append(_merge([phases[i].occurrence for i in fault]))
    return [_join_fits(event, counts) for event in _cluster(list(by_topics.values()))]


def _phase(topic: int, occurrence: Occurrence, meaning: Meaning) -> _Phase:
    mix = pool([occurrence])
    return _Phase(
        topic, occurrence, mix, Signature.of(meaning.source[mix.types], mix.probabilities)
    )


def _meetings(phases: Sequence[_Phase], counts: Counts) -> Iterator[tuple[int, int]]:
    """The smaller and the larger of each pair of phases that do not just happen to meet."""
    moment = max(_MOMENT_BUCKETS, _MOMENT_SECONDS // counts.bucket_seconds)
    totals = Counter(phase.topic for phase in phases)
    for i, one in enumerate(phase.occurrence for phase in phases):
        for j in range(i + 1, len(phases)):
            other = phases[j].occurrence
            if other.start >= one.end + moment:
                break
            starts, ends = other.start - one.start <= moment, abs(other.end - one.end) <= moment
            if not (starts or ends or other.start >= one.end - moment):
                continue
            pair = (i, j) if one.size <= other.size else (j, i)
            small, large = (phases[each] for each in pair)
            related = (
                max(small.sources.share_on(large.sources), small.mix.share_on(large.mix)) > _WITHIN
            )
            shorter, longer = sorted(each.end - each.start for each in (one, other))
            by_chance = (
                totals[small.topic]
                * totals[large.topic]
                * _WAYS_TO_MEET
                * moment
                / counts.n_buckets
            )
            if starts and ends:
                is_one = related or shorter > _LONG_MOMENTS * moment
            else:
                is_one = related and (longer <= moment + 1 or by_chance < _CHANCE)
            if is_one:
                yield pair


def _cluster(groups: list[list[Occurrence]]) -> list[list[Occurrence]]:
    """Each group joins the larger one that it is most like, if that is much like it."""
    events: list[tuple[Signature, list[Occurrence]]] = []
    by_type: dict[int, list[int]] = defaultdict(list)
    for group in sorted(groups, key=lambda group: -sum(each.size for each in group)):
        signature = pool(group)
        rivals = {place for kind in signature.types.tolist() for place in by_type[kind]}
        overlap, place = max(
            ((_likeness(signature, events[p][0]), -p) for p in rivals), default=(0, 0)
        )
        if overlap > _SAME_EVENT:
            events[-place][1].extend(group)
            continue
        for kind in signature.types.tolist():
            by_type[kind].append(len(events))
        events.append((signature, group))
    return [occurrences for _, occurrences in events]


def _likeness(one: Signature, other: Signature) -> float:
    """A fault is the same one with a phase more or less, such as a boot with no shutdown."""
    contained = max(one.share_on(other), other.share_on(one)) > _CONTAINED_SHARE
    return one.overlap(other) + _CONTAINED_BONUS * contained


def _join_fits(occurrences: list[Occurrence], counts: Counts) -> list[Occurrence]:
    """A lull does not end an occurrence if the event comes in fits, as a lack of memory does."""
    ordered = sorted(occurrences, key=lambda each: each.start)
    lulls = [later.start - earlier.end for earlier, later in pairwise(ordered)]
    close = _CLOSE_SHARE * counts.n_buckets / len(ordered)
    usual = np.median(lulls) if len(lulls) >= _FITS else close
    allowed = (
        min(_LULLS * usual, close, _LULL_SECONDS / counts.bucket_seconds) if usual < close else 0
    )
    joined: list[Occurrence] = []
    for each in ordered:
        if joined and each.start - joined[-1].end <= allowed:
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
