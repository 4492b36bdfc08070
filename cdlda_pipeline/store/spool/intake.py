"""Reading a file into an entry's segments: whole, or only what it has grown by."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...ingest.fingerprints import Fingerprint
from ...ingest.reading import Progress, Reader
from ...ingest.records import MESSAGE_SCHEMA, Chunk
from ...ingest.stamps import DAY
from ...ingest.twins import Span, moments
from ...settings.input import InputSettings
from ..outputs import code_version
from .index import REJECTS, Entry, Key, Segment, Tally
from .pieces import UNFINISHED, Pieces, SegmentWriter

_BUFFER_BYTES = 48 << 20


def reader_version() -> str:
    """Changes with the code that reads files, so that an upgrade corrects what was misread."""
    return code_version("ingest/**/*.py")


def spelled(settings: InputSettings) -> str:
    """A file's settings as an entry keeps them."""
    return settings.model_dump_json(exclude_defaults=True)


def is_read_with(entry: Entry, settings: InputSettings) -> bool:
    """Whether reading its bytes now would give the records that it has."""
    return (entry.settings, entry.reader) == (spelled(settings), reader_version())


@dataclass(frozen=True)
class Intake:
    """The reading of one sync."""

    pieces: Pieces
    arrival: int
    progress: Progress

    def read(self, entry: Entry, content: Fingerprint, settings: InputSettings) -> Entry:
        """The entry, with all that its file now holds. `content` begins with the entry's."""
        reader = Reader(Path(entry.file), settings, Path(entry.names[0]), entry.year, content.size)
        is_alike = is_read_with(entry, settings)
        now = replace(entry, content=content, settings=spelled(settings), reader=reader_version())
        if is_alike and not entry.given_up and (grown := self._read_on(now, reader)):
            return grown
        empty = replace(now, tally=Tally(), notes=(), opens=None, closes=None, segments=())
        arrivals = _Arrivals.of(self, entry.dated, "record" if is_alike else "line")
        return self._add(empty, reader, reader.read(self.progress), arrivals)

    def _read_on(self, entry: Entry, reader: Reader) -> Entry | None:
        if not (mark := entry.bookmark) or not reader.is_lines:
            return None
        closed = tuple(segment for segment in entry.segments if not segment.is_open)
        chunks = reader.read_from(mark, partial(self._recall, closed), self.progress)
        first = next(chunks, None)
        if not first or first.messages["line"][:1].to_pylist() != [mark.line]:
            return None  # its last line reads otherwise now, and so may those above
        tally = entry.tally.plus(**{name: -count for name, count in mark.counts.items()})
        arrivals = _Arrivals.of(self, [each for each in entry.dated if each.is_open], "record")
        entry = replace(entry, segments=closed, tally=tally)
        return self._add(entry, reader, chain([first], chunks), arrivals)

    def _add(
        self, entry: Entry, reader: Reader, chunks: Iterable[Chunk], arrivals: "_Arrivals"
    ) -> Entry:
        """One chunk is written while the next is parsed."""
        dealer, tally, notes = _Dealer(self.pieces, entry), entry.tally, dict.fromkeys(entry.notes)
        opens, closes, given_up = entry.opens, entry.closes, 0
        with ThreadPoolExecutor(1) as thread:
            writing: Future[None] = thread.submit(lambda: None)
            for chunk in chunks:
                if len(times := moments(chunk.messages)):
                    opens, closes = int(times[0]) if opens is None else opens, int(times[-1])
                records = np.arange(tally.records, tally.records + len(times))
                messages = chunk.messages.append_column("record", pa.array(records))
                messages = messages.append_column("arrival", arrivals.for_rows(messages))
                tally = tally.plus(**_counts(chunk))
                given_up += chunk.duplicates  # among the members of an archive
                notes |= dict.fromkeys(chunk.notes)
                writing.result()
                writing = thread.submit(dealer.add, messages, chunk.rejects)
            writing.result()
        if entry.content.ends_in_mid_line and reader.is_lines:
            dealer.mark_unfinished(self.arrival)
        bookmark = reader.bookmark()
        return replace(
            entry,
            year=reader.year,
            tally=tally,
            notes=tuple(notes),
            opens=opens,
            closes=closes,
            segments=(*entry.segments, *dealer.finish(keep_open=bookmark is not None)),
            bookmark=bookmark,
            given_up=given_up,
        )

    def _recall(self, segments: Sequence[Segment], sources: Collection[str]) -> pa.Table:
        """The last message of each source. The segments are searched from the newest back."""
        found: dict[str, tuple[int, Segment]] = {}
        for segment in sorted(segments, key=lambda segment: -segment.last_record):
            wanted = {s for s in sources if s not in found or found[s][0] < segment.last_record}
            if segment.day and wanted.intersection(segment.sources or wanted):
                rows = self.pieces.read(segment.parts, ["source", "record"])
                rows = rows.filter(pc.field("source").isin(list(wanted)))
                for last in rows.group_by("source").aggregate([("record", "max")]).to_pylist():
                    if last["record_max"] > found.get(last["source"], (-1,))[0]:
                        found[last["source"]] = last["record_max"], segment
        columns = [*MESSAGE_SCHEMA.names, "record"]
        tables = [self.pieces.read([], columns)]
        for record, segment in found.values():
            group = self.pieces.read(segment.parts, columns, "record", Span(record, record))
            tables.append(group.filter(pc.field("record") == record))
        return pa.concat_tables(tables)


@dataclass(frozen=True)
class _Arrivals:
    """When each place in a file was first read. What is read again is not new."""

    by: str
    ends: np.ndarray  # the last place of each run of one arrival
    values: np.ndarray  # with one more, for what lies past them all

    @classmethod
    def of(cls, intake: Intake, segments: Sequence[Segment], by: str) -> "_Arrivals":
        runs = [np.empty((2, 0), np.int64)]
        for segment in segments:
            rows = intake.pieces.read(segment.parts, [by, "arrival"])
            last = rows.group_by("arrival", use_threads=False).aggregate([(by, "max")])
            runs.append(np.array([last[f"{by}_max"].to_numpy(), last["arrival"].to_numpy()]))
        ends, values = np.concatenate(runs, axis=1)
        order = np.flatnonzero(values != UNFINISHED)
        order = order[np.lexsort([values[order], ends[order]])]
        return cls(by, ends[order], np.append(values[order], intake.arrival))

    def for_rows(self, messages: pa.Table) -> pa.Array:
        return pa.array(self.values[self.ends.searchsorted(messages[self.by].to_numpy())])


class _Dealer:
    """Deals one file's rows out to segments, in bounded memory however many days there are.

    The rows from the last message's line on are held back, since the file may end there.
    """

    def __init__(self, pieces: Pieces, entry: Entry) -> None:
        self._pieces, self._entry = pieces, entry
        self._writers: dict[Key, SegmentWriter] = {}
        self._held: tuple[pa.Table, pa.Table] | None = None

    def add(self, messages: pa.Table, rejects: pa.Table) -> None:
        if not len(messages) and not len(rejects):
            return
        self._release()
        line = messages["line"][-1].as_py() if len(messages) else 0
        one, other = (int(t["line"].to_numpy().searchsorted(line)) for t in (messages, rejects))
        self._held = messages[:one], rejects[:other]
        self._release()
        self._held = messages[one:], rejects[other:]
        if sum(writer.buffered_bytes for writer in self._writers.values()) > _BUFFER_BYTES:
            for writer in self._writers.values():
                writer.flush()

    def mark_unfinished(self, arrival: int) -> None:
        """The last line has no end. If it is a new message, it is not yet one to act on."""
        if self._held and len(self._held[0]) and not len(self._held[1]):
            messages, rejects = self._held
            arrivals = messages["arrival"].to_numpy().copy()
            arrivals[-1] = UNFINISHED if arrivals[-1] == arrival else arrivals[-1]
            self._held = (
                messages.drop_columns("arrival").append_column("arrival", [arrivals]),
                rejects,
            )

    def finish(self, *, keep_open: bool) -> list[Segment]:
        closed = self._finish_all(is_open=False) if keep_open else []
        self._release()
        return closed + self._finish_all(is_open=keep_open)

    def _finish_all(self, *, is_open: bool) -> list[Segment]:
        writers, self._writers = self._writers, {}
        return [each for writer in writers.values() for each in writer.finish(is_open=is_open)]

    def _release(self) -> None:
        for key, rows in _by_key(*self._held) if self._held else ():
            if not key[1] or key[1] >= self._entry.pruned_before:
                if key not in self._writers:
                    self._writers[key] = SegmentWriter(self._pieces, key)
                ids = pa.repeat(np.int64(self._entry.file_id), len(rows))
                self._writers[key].add(rows.append_column("file_id", ids))
        self._held = None


def _counts(chunk: Chunk) -> dict[str, int]:
    lines = ("lines", "continuation_lines", "header_lines", "blank_lines")
    rows = {"records": len(chunk.messages) + chunk.duplicates, "rejected": len(chunk.rejects)}
    return rows | {name: getattr(chunk, name) for name in lines}


def _by_key(messages: pa.Table, rejects: pa.Table) -> Iterator[tuple[Key, pa.Table]]:
    if len(rejects):
        yield REJECTS, rejects
    kinds = pc.unique(messages["kind"]).to_pylist()
    for kind in kinds:
        table = messages.filter(pc.field("kind") == kind) if kinds[1:] else messages
        days = moments(table) // DAY
        order = np.argsort(days, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(days[order])) + 1)
        for rows in groups:
            day = date(1970, 1, 1) + timedelta(days=int(days[rows[0]]))
            yield (kind, day), table.take(rows) if groups[1:] else table
