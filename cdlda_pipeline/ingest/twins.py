"""When two files hold the same record.

A record is known by its time, source and words, and by how many like it came before in its file.
So a line that one file has twice and another three times counts three times. The parts of a rotated
log are numbered as one file, since a line may well be logged on both sides of the cut.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xxhash import xxh3_64_intdigest

from ..kernels import on_all_cores

MOST_SOURCES = 32  # that are listed for a stretch; one with more may hold any
_WORDS = ("kind", "text", "program", "object")
_ROTATION = re.compile(r"(?:\.(?:\d{1,3}|old|gz|bz2|xz|zstd?)|-\d{8,10}(?:-\d+)?)+$")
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
    load: Callable[[list[str], Span], pa.Table]  # these columns, of at least the rows in the span


@dataclass(frozen=True)
class Log:
    """A file's messages, and the times of the first and the last of them in its own order."""

    name: str
    opens: int | None
    closes: int | None
    stretches: Sequence[Stretch]


def unrotated(path: str) -> str:
    """A path without the endings that rotation gives it."""
    return _ROTATION.sub("", path)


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


def find_twins(logs: Sequence[Log], span: Span = ALWAYS, also: Sequence[str] = ()) -> pd.DataFrame:
    """The rows in the span that may be in several logs, with the columns `also`.

    `log`, `stretch` and `record` say which row it is. Rows of one `twin` are one record, and all
    but one `is_surplus`: the first log keeps it, unless only a later one has its clear time.
    Rows of one `key` differ at most in their place in the file.
    """
    rivals = list(_rivals(logs, span))
    slots = on_all_cores(lambda rival: rival.slots(), rivals) if rivals else []
    contested = _in_several_logs(rivals, slots)
    seams = _seams(logs)
    wanted = [
        rival for rival, own in zip(rivals, slots, strict=True) if _among(own, contested).any()
    ]
    if not wanted:
        columns = ["log", "stretch", "record", "key", "twin", *also]
        return pd.DataFrame(columns=columns, dtype="int64").assign(is_surplus=False)
    cuts = [logs[earlier].closes or 0 for earlier, _ in seams]
    rows = pd.concat(on_all_cores(lambda rival: rival.rows(contested, cuts, also), wanted))
    rows = rows.sort_values(["is_standing", "log", "record"], ignore_index=True)
    rows["nth"] = rows.groupby(["log", "key"], sort=False).cumcount()
    for earlier, later in seams:
        _number_on(rows, earlier, later, logs[earlier].closes)
    twins = rows["key"].to_numpy() * _MIX + rows["nth"].to_numpy().astype(np.uint64)
    rows["twin"] = pd.factorize(twins)[0]
    return rows.assign(is_surplus=rows["twin"].duplicated())


@dataclass(frozen=True)
class _Rival:
    """A stretch, and the time in which another log may have records of its sources."""

    log: int
    place: int
    stretch: Stretch
    span: Span

    def slots(self) -> np.ndarray:
        """A hash of each time and source that it has a record of."""
        return _distinct(_slots(self._load(["timestamp", "source"])))

    def rows(self, slots: np.ndarray, cuts: list[int], also: Sequence[str]) -> pd.DataFrame:
        """Its records in these slots, and at these moments."""
        table = self._load(["timestamp", "source", "record", "count", "cleared", *_WORDS, *also])
        keys = _slots(table)
        is_wanted = _among(keys, slots) | np.isin(moments(table), cuts)
        table, keys = table.filter(is_wanted), keys[is_wanted]
        for column in _WORDS:
            keys = keys * _MIX + _hashes(table[column])
        columns = {
            "key": keys * _MIX + table["count"].to_numpy().astype(np.uint64),
            "moment": moments(table),
            "is_standing": table["cleared"].is_null().to_numpy(),
            "is_syslog": pc.equal(table["kind"], "syslog").to_numpy(),
            **{name: table[name].to_numpy() for name in ("record", *also)},
        }
        return pd.DataFrame(columns).assign(log=self.log, stretch=self.place)

    def _load(self, columns: list[str]) -> pa.Table:
        table = self.stretch.load(columns, self.span)
        times = moments(table)
        is_within = (times >= self.span.first) & (times <= self.span.last)
        return table if is_within.all() else table.filter(is_within)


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
            others = np.fromiter(holders[None].union(*map(holders.get, sources[number])), np.int64)  # type: ignore[arg-type]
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


def _seams(logs: Sequence[Log]) -> list[tuple[int, int]]:
    """Pairs of one log's parts, of which the second begins at the moment when the first ends."""
    opening = defaultdict(list)
    names = [unrotated(log.name) for log in logs]
    for number, log in enumerate(logs):
        opening[names[number], log.opens].append(number)
    return [
        (earlier, later)
        for earlier, log in enumerate(logs)
        if log.opens != log.closes
        for later in opening.get((names[earlier], log.closes), ())
    ]


def _number_on(rows: pd.DataFrame, earlier: int, later: int, cut: int | None) -> None:
    """Let the later part's repeats at the cut count on from the earlier part's."""
    at_cut = rows[(rows["moment"] == cut) & rows["is_syslog"]]
    before, after = (at_cut.loc[at_cut["log"] == log, "key"] for log in (earlier, later))
    if len(before) and len(after):
        own = before[: len(before) - _overlap(before.to_numpy(), after.to_numpy())]
        counted = own.value_counts().reindex(after, fill_value=0).to_numpy()
        rows.loc[after.index, "nth"] = after.groupby(after).cumcount() + counted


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
    encoded = texts.cast(pa.large_binary()).fill_null(b"").combine_chunks().dictionary_encode()
    distinct = np.fromiter(map(xxh3_64_intdigest, encoded.dictionary.to_pylist()), np.uint64)
    return distinct[encoded.indices.to_numpy()]


def _distinct(values: np.ndarray) -> np.ndarray:
    values = np.sort(values)
    return values[np.append(True, values[1:] != values[:-1])] if len(values) else values


def _among(values: np.ndarray, rising: np.ndarray) -> np.ndarray:
    if not len(rising):
        return np.zeros(len(values), bool)
    return rising.take(rising.searchsorted(values), mode="clip") == values
