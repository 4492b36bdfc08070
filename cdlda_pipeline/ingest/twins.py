"""When two files hold the same record.

A record is known by its time, source and words, and by how many like it came before in its file.
So a line that one file has twice and another three times counts three times. The parts of a rotated
log are numbered as one file, since a line may well be logged on both sides of the cut.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xxhash import xxh3_64_intdigest

from ..kernels import on_all_cores
from ..settings.input import unrotated

MOST_SOURCES = 32  # that are listed for a stretch; one with more may hold any
TWIN = np.dtype(
    [
        ("log", "i4"),  # with `stretch` and `record`, which row this is
        ("stretch", "i4"),
        ("record", "i8"),
        ("moment", "i8"),
        ("key", "u8"),  # the same for rows that differ at most in their place
        ("twin", "i4"),  # the same for the rows that are one record
        ("alarms", "i4"),  # an alarm's count, which rises while it stands
        ("is_surplus", "?"),  # all of those but one
        ("is_standing", "?"),  # it has no clear time
        ("is_syslog", "?"),
        ("is_counted_on", "?"),  # the repeats in the log's next part are numbered after it
    ],
    align=True,
)

BARE_WORDS = ("kind", "text")
_WORDS = (*BARE_WORDS, "program", "object")
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Span(NamedTuple):
    """From one moment to another, both included, in microseconds since 1970."""

    first: int
    last: int

    def meets(self, other: "Span") -> bool:
        """Whether they have a moment in common."""
        return self.first <= other.last and other.first <= self.last

    @staticmethod
    def around(spans: Sequence["Span"]) -> "Span":
        """The least that covers them all."""
        return Span(min(span.first for span in spans), max(span.last for span in spans))


ALWAYS = Span(-(1 << 62), 1 << 62)


@dataclass(frozen=True)
class Stretch:
    """Some messages of a file, numbered in the column `record`, that are loaded only if need be."""

    span: Span
    sources: tuple[str, ...] | None
    # These columns of at least the rows in the span, in tables of a handy size.
    load: Callable[[list[str], Span], Iterable[pa.Table]]


@dataclass(frozen=True)
class Log:
    """A file's messages, and the times of the first and the last of them in its own order."""

    name: str
    opens: int | None
    closes: int | None
    stretches: Sequence[Stretch]


def precedence(path: str) -> tuple[str, str]:
    """Of the files that hold a record, the first by this keeps it. Rotation changes no order."""
    return unrotated(path), path


def moments(messages: pa.Table) -> np.ndarray:
    """The times of messages, in microseconds since 1970."""
    return messages["timestamp"].cast(pa.int64()).to_numpy()


def span_of(messages: pa.Table) -> Span:
    """From the earliest message to the latest."""
    times = moments(messages)
    return Span(int(times.min()), int(times.max()))


def sources_of(messages: pa.Table) -> tuple[str, ...] | None:
    """The sources of messages, if they are few."""
    for some in (messages["source"][: 8 * MOST_SOURCES], messages["source"]):
        if len(sources := pc.unique(some)) > MOST_SOURCES:
            return None
    return tuple(sorted(sources.to_pylist()))


def find_twins(
    logs: Sequence[Log], span: Span = ALWAYS, words: Sequence[str] = _WORDS
) -> np.ndarray:
    """The rows in the span that are in several logs, or are repeats of such, as `TWIN`s.

    The first log keeps a record, unless another has more of an alarm: its end, or a higher count.
    """
    rivals = list(_rivals(logs, span))
    slots = on_all_cores(_Rival.slots, rivals) if rivals else []
    contested = _in_several_logs(rivals, slots)
    wanted = [
        rival for rival, own in zip(rivals, slots, strict=True) if _among(own, contested).any()
    ]
    if not wanted:
        return np.empty(0, TWIN)
    seams = _seams(logs)
    cuts = [cut for _, _, cut in seams]
    rows = np.concatenate(on_all_cores(lambda rival: rival.rows(contested, cuts, words), wanted))
    ranks = [rows["record"], rows["log"], -rows["alarms"], rows["is_standing"]]
    rows = rows.take(np.lexsort(ranks))
    nth = _count_repeats(rows["key"] * _MIX + rows["log"].astype(np.uint64))
    for seam in seams:
        _number_on(rows, nth, *seam)
    rows["twin"] = pd.factorize(rows["key"] * _MIX + nth.astype(np.uint64))[0]
    rows["is_surplus"][1:] = rows["twin"][1:] <= np.maximum.accumulate(rows["twin"])[:-1]
    return rows.compress(np.isin(rows["key"], rows["key"][rows["is_surplus"]]))


def by_stretch(twins: np.ndarray) -> dict[tuple[int, int], np.ndarray]:
    """The twins of each log and stretch, in the order of their records."""
    twins = twins.take(np.lexsort([twins["record"], twins["stretch"], twins["log"]]))
    starts = np.flatnonzero(np.diff(twins["log"]) | np.diff(twins["stretch"])) + 1
    parts = np.split(twins, starts) if len(twins) else []
    return {(int(part["log"][0]), int(part["stretch"][0])): part for part in parts}


@dataclass(frozen=True)
class _Rival:
    """A stretch, and the time in which another log may have records of its sources."""

    log: int
    place: int
    stretch: Stretch
    span: Span

    def slots(self) -> np.ndarray:
        """A hash of each time and source that it has a record of."""
        parts = map(_slots, self._load(["timestamp", "source"]))
        return _distinct(np.concatenate([np.empty(0, np.uint64), *parts]))

    def rows(self, slots: np.ndarray, cuts: list[int], words: Sequence[str]) -> np.ndarray:
        """Its records in these slots, and at these moments."""
        tables = self._load(["timestamp", "source", "record", "count", "cleared", *words])
        return np.concatenate([self._rows_of(table, slots, cuts, words) for table in tables])

    def _rows_of(
        self, table: pa.Table, slots: np.ndarray, cuts: list[int], words: Sequence[str]
    ) -> np.ndarray:
        keys = _slots(table)
        is_wanted = _among(keys, slots) | np.isin(moments(table), cuts)
        table, keys = table.filter(is_wanted), keys[is_wanted]
        for column in words:
            keys = keys * _MIX + _hashes(table[column])
        rows = np.zeros(len(table), TWIN)
        rows["log"], rows["stretch"], rows["record"] = self.log, self.place, table["record"]
        rows["moment"], rows["is_standing"] = moments(table), table["cleared"].is_null()
        rows["is_syslog"], counts = pc.equal(table["kind"], "syslog"), table["count"].to_numpy()
        rows["alarms"] = counts * ~rows["is_syslog"]
        rows["key"] = keys * _MIX + (counts * rows["is_syslog"]).astype(np.uint64)
        return rows

    def _load(self, columns: list[str]) -> Iterator[pa.Table]:
        for table in self.stretch.load(columns, self.span):
            times = moments(table)
            is_within = (times >= self.span.first) & (times <= self.span.last)
            yield table if is_within.all() else table.filter(is_within)


def _rivals(logs: Sequence[Log], span: Span) -> Iterator[_Rival]:
    """Most files are ruled out here, by their times or their sources, without being loaded."""
    spans = np.tile(ALWAYS[::-1], (len(logs), 1))
    holders: dict[str | None, set[int]] = defaultdict(set)
    sources: list[set[str | None]] = [set() for _ in logs]
    for number, log in enumerate(logs):
        if near := [stretch for stretch in log.stretches if stretch.span.meets(span)]:
            spans[number] = Span.around([stretch.span for stretch in near])
            sources[number] = {name for stretch in near for name in stretch.sources or [None]}
        for source in sources[number]:
            holders[source].add(number)
    spans = np.column_stack([spans[:, 0].clip(min=span.first), spans[:, 1].clip(max=span.last)])
    for number, log in enumerate(logs):
        others = np.arange(len(logs))
        if None not in sources[number]:
            others = np.fromiter(
                holders[None].union(*(holders[s] for s in sources[number])), np.int64
            )
        others = others[others != number]
        firsts = spans[others, 0].clip(min=spans[number, 0])
        lasts = spans[others, 1].clip(max=spans[number, 1])
        if (meets := firsts <= lasts).any():
            shared = Span(int(firsts[meets].min()), int(lasts[meets].max()))
            for place, stretch in enumerate(log.stretches):
                if stretch.span.meets(shared):
                    yield _Rival(number, place, stretch, shared)


def _in_several_logs(rivals: Sequence[_Rival], slots: Sequence[np.ndarray]) -> np.ndarray:
    by_log = defaultdict(list)
    for rival, own in zip(rivals, slots, strict=True):
        by_log[rival.log].append(own)
    once_a_log = (_distinct(np.concatenate(parts)) for parts in by_log.values())
    every = np.sort(np.concatenate([np.empty(0, np.uint64), *once_a_log]))
    return every[1:][every[1:] == every[:-1]]


def _seams(logs: Sequence[Log]) -> list[tuple[int, int, int]]:
    """Pairs of one log's parts, of which the second begins at the moment when the first ends."""
    opening = defaultdict(list)
    names = [unrotated(log.name) for log in logs]
    for number, log in enumerate(logs):
        opening[names[number], log.opens].append(number)
    return [
        (earlier, later, log.closes)
        for earlier, log in enumerate(logs)
        if log.closes is not None and log.opens != log.closes
        for later in opening.get((names[earlier], log.closes), ())
    ]


def _number_on(rows: np.ndarray, nth: np.ndarray, earlier: int, later: int, cut: int) -> None:
    """Let the later part's repeats at the cut count on from the earlier part's."""
    at_cut = np.flatnonzero((rows["moment"] == cut) & rows["is_syslog"])
    places = [at_cut[rows["log"][at_cut] == log] for log in (earlier, later)]
    before, after = (rows["key"][each] for each in places)
    if len(before) and len(after):
        rows["is_counted_on"][places[0]] = True
        own = before[: len(before) - _overlap(before, after)]
        nth[places[1]] = _count_repeats(np.append(own, after))[len(own) :]


def _count_repeats(keys: np.ndarray) -> np.ndarray:
    """How often each has come before."""
    codes = pd.factorize(keys)[0]
    order, sizes = codes.argsort(kind="stable"), np.bincount(codes)
    counts = np.empty(len(keys), np.int64)
    counts[order] = np.arange(len(keys)) - np.repeat(sizes.cumsum() - sizes, sizes)
    return counts


def _overlap(ending: np.ndarray, beginning: np.ndarray) -> int:
    """How many lines one ends with that the other begins with. One, however often, is a repeat."""
    ending, start = ending[-len(beginning) :], beginning.tobytes()
    for place in np.flatnonzero(ending == beginning[0]):
        if start.startswith((shared := ending[place:]).view(np.uint8).data):
            return len(shared) if (shared != shared[0]).any() else 0
    return 0


def _slots(messages: pa.Table) -> np.ndarray:
    return moments(messages).view(np.uint64) * _MIX + _hashes(messages["source"])


def _hashes(texts: pa.ChunkedArray) -> np.ndarray:
    if texts.null_count == len(texts):
        return np.full(len(texts), xxh3_64_intdigest(b""), np.uint64)
    encoded = texts.cast(pa.large_binary()).fill_null(b"").combine_chunks().dictionary_encode()
    distinct = np.fromiter(map(xxh3_64_intdigest, encoded.dictionary.to_pylist()), np.uint64)
    return distinct[encoded.indices.to_numpy()]


def _distinct(values: np.ndarray) -> np.ndarray:
    values = np.sort(values)
    return values[np.append(True, values[1:] != values[:-1])] if len(values) else values


def _among(values: np.ndarray, rising: np.ndarray) -> np.ndarray:
    if not len(rising):
        return np.zeros(len(values), bool)
    order, found = values.argsort(), np.empty(len(values), bool)  # a search in order is quicker
    found[order] = rising.take(rising.searchsorted(values[order]), mode="clip") == values[order]
    return found
