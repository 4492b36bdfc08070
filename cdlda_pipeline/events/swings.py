"""Chatter that some sources log at their own hours, such as an office in another time zone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..counts import Counts
from ..counts.matrix import column_cells
from ..topics.background import Background
from .findings import Occurrence, buckets_of, pool

_DAY = 86_400
_LEAST_OTHER_DAYS = 2  # to know what is usual at an hour
_LEAST_SWING_SECONDS = 2 * 3600  # for a topic to be a swing though some of its days are louder
_LOUDER = 2.0  # than the same hours on other days, to be unusual
_LEAST_SURGE_MESSAGES = 20  # too many, for a louder stretch to be cut out of it


@dataclass(frozen=True)
class Swing:
    """A topic's `usual` occurrences, and the `surges` that were cut out of them."""

    usual: list[Occurrence]
    surges: list[Occurrence]


def find_swings(
    topics: Sequence[Sequence[Occurrence]], counts: Counts, background: Background
) -> Iterator[Swing | None]:
    """For each topic, its swing if it is one."""
    signatures = [pool(occurrences) for occurrences in topics]
    columns = np.unique(np.concatenate([np.zeros(0, int), *(each.types for each in signatures)]))
    by_type = counts.matrix[:, columns].tocsc()
    level = np.append(0, np.cumsum(background.level))
    for occurrences, signature in zip(topics, signatures, strict=True):
        rates = background.rates[signature.types]
        own = signature.probabilities * sum(each.size for each in occurrences)
        # A type counts for as much as it rises, so that a busy one hides no rare one.
        weights = np.log1p(own / (rates * background.level[buckets_of(occurrences)].sum()))
        cells, places = column_cells(by_type, columns.searchsorted(signature.types))
        heard, buckets = np.unique(by_type.indices[cells], return_inverse=True)
        logged = np.bincount(buckets, by_type.data[cells] * weights[places], len(heard))
        yield _Loudness(counts, heard, logged, level, rates @ weights).swing(occurrences)


def _without_silent_types(occurrence: Occurrence) -> Occurrence:
    kept = occurrence.messages > 0
    types, firsts = occurrence.types[kept], occurrence.first_buckets[kept]
    return replace(
        occurrence, types=types, messages=occurrence.messages[kept], first_buckets=firsts
    )


class _Loudness:
    """What a topic's types log in the buckets where they are `heard`, against other days' hours."""

    def __init__(
        self,
        counts: Counts,
        heard: np.ndarray,
        logged: np.ndarray,
        level: np.ndarray,
        chatter: float,
    ) -> None:
        self._counts, self._heard, self._loudness = counts, heard, logged
        self._level, self._chatter = level, chatter  # summed from the start; and per bucket
        self._so_far = np.append(0, np.cumsum(logged))

    @cached_property
    def _logged(self) -> np.ndarray:
        return np.bincount(self._heard, self._loudness, self._counts.n_buckets)

    def _excess(self, starts: np.ndarray | int, length: int) -> np.ndarray:
        edges = np.array([starts, np.add(starts, length)])
        before, after = (
            self._so_far[self._heard.searchsorted(edges)] - self._chatter * self._level[edges]
        )
        return after - before

    def swing(self, occurrences: Sequence[Occurrence]) -> Swing | None:
        """A swing's occurrences are all usual or, if they last for hours, most of them."""
        is_usual = [self._is_usual(each) for each in occurrences]
        lengths = [each.end - each.start for each in occurrences]
        is_long = np.median(lengths) * self._counts.bucket_seconds >= _LEAST_SWING_SECONDS
        if not all(is_usual) and not (is_long and 2 * sum(is_usual) > len(is_usual)):
            return None
        swing = Swing([], [])
        for each, usual in zip(occurrences, is_usual, strict=True):
            if not usual and (surge := self._surge(each)):
                swing.surges.append(_without_silent_types(surge))
                rest = each.messages - surge.messages
                each = replace(each, messages=rest, strength=each.strength - surge.strength)
                each = _without_silent_types(each)
            if each.size >= 1:
                swing.usual.append(each)
        return swing

    def _other_days(self, start: int, end: int) -> np.ndarray:
        """Where the same hours begin on other days; nowhere for a span of a whole day."""
        day = _DAY // self._counts.bucket_seconds
        starts = np.arange(start % day, self._counts.n_buckets - (end - start) + 1, day)
        return starts[starts != start] if end - start < day else starts[:0]

    def _is_usual(self, occurrence: Occurrence) -> bool:
        start, length = occurrence.start, occurrence.end - occurrence.start
        others = self._other_days(start, occurrence.end)
        as_loud = _LOUDER * self._excess(others, length) >= self._excess(start, length)
        return bool(as_loud.sum() >= max(_LEAST_OTHER_DAYS, len(others) / 2))

    def _surge(self, occurrence: Occurrence) -> Occurrence | None:
        """The stretch that most exceeds the usual, with the messages that it has too many."""
        start, end = occurrence.start, occurrence.end
        others = self._other_days(start, end)
        if len(others) < _LEAST_OTHER_DAYS:
            return occurrence
        usual = np.mean([self._logged[at : at + end - start].mean() for at in others])
        gained = np.append(0, np.cumsum(self._logged[start:end] - _LOUDER**2 * usual))
        last = int(np.argmax(gained - np.minimum.accumulate(gained)))
        first = int(np.argmin(gained[: last + 1]))

        def logged_from(at: int) -> np.ndarray:
            return self._counts.matrix[at + first : at + last][:, occurrence.types].sum(axis=0)

        extra = logged_from(start) - np.mean([logged_from(at) for at in others], axis=0)
        messages = np.clip(extra, 0, occurrence.messages)
        if messages.sum() < _LEAST_SURGE_MESSAGES:
            return None
        firsts = np.clip(occurrence.first_buckets, start + first, start + last - 1)
        strength = occurrence.strength * messages.sum() / occurrence.size
        return Occurrence(start + first, start + last, occurrence.types, messages, firsts, strength)
