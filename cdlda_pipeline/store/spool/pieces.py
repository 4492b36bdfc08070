"""Messages as immutable Parquet files, each of one kind and UTC day, and named by its digest."""

import io
import os
import uuid
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from xxhash import xxh3_128

from ...ingest.records import MESSAGE_SCHEMA
from ...ingest.twins import ALWAYS, MOST_SOURCES, Span, sources_of, span_of
from .index import Key, Part, Segment

PIECE_SCHEMA = pa.schema(
    [
        *MESSAGE_SCHEMA,
        ("record", pa.int64()),  # rises along the file; several records may share a line
        ("arrival", pa.int64()),  # the sync that first held it, or UNFINISHED
        ("file_id", pa.int64()),
    ]
)
UNFINISHED = 0  # the arrival of a last line that has no line end yet
PARTIAL = "*.partial"
ROW_GROUP_ROWS = 60_000

_RISING = ("timestamp", "line", "record")
_UNIQUE = ("header", "text")


class Pieces:
    """The folder of pieces. It notes those that it makes, since a change may not need them all."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.made: list[str] = []

    def groups(
        self, part: Part, columns: list[str] | None = None, by: str = "", span: Span = ALWAYS
    ) -> Iterator[pa.Table]:
        """A file's row groups, or those that may have a value of the column `by` in the span."""
        with pq.ParquetFile(self.folder / part.name) as file:
            for number in range(file.num_row_groups):
                if by:
                    column = file.metadata.row_group(number).column(file.schema.names.index(by))
                    if not span.meets(Span(column.statistics.min_raw, column.statistics.max_raw)):
                        continue
                yield file.read_row_group(number, columns, use_threads=False)

    def read(
        self, parts: Iterable[Part], columns: list[str], by: str = "", span: Span = ALWAYS
    ) -> pa.Table:
        """Those row groups of several files of messages, as one table."""
        groups = [group for part in parts for group in self.groups(part, columns, by, span)]
        return pa.concat_tables(groups or [PIECE_SCHEMA.empty_table().select(columns)])

    def in_order(self, segment: Segment) -> Iterator[pa.Table]:
        """All rows of a segment, shown or hidden, in the file's order."""
        if not (segment.shown and segment.hidden):
            yield from self.groups(segment.parts[0])
            return
        first = 0
        for shown in self.groups(segment.shown):
            last = shown["record"][-1].as_py()
            hidden = self.read([segment.hidden], PIECE_SCHEMA.names, "record", Span(first, last))
            hidden = hidden.filter((pc.field("record") >= first) & (pc.field("record") <= last))
            yield pa.concat_tables([shown, hidden]).sort_by("record")
            first = last + 1
        for hidden in self.groups(segment.hidden, None, "record", Span(first, ALWAYS.last)):
            yield hidden.filter(pc.field("record") >= first)

    def join(self, segments: Sequence[Segment]) -> Segment:
        """One segment for several that follow each other."""
        writer = SegmentWriter(self, segments[0].key)
        for segment in segments:
            for part in segment.parts:
                for group in self.groups(part):
                    writer.add(group, is_hidden=part is segment.hidden)
        return writer.finish()[0]


class SegmentWriter:
    """A segment in the making."""

    def __init__(self, pieces: Pieces, key: Key) -> None:
        self._files = _PartFile(pieces, key), _PartFile(pieces, key)
        self._segment = Segment(*key, None, None, Span(*ALWAYS[::-1]), (), 0, 0)

    @property
    def buffered_bytes(self) -> int:
        """What `flush` would free."""
        return sum(file.buffered_bytes for file in self._files)

    def add(self, rows: pa.Table, *, is_hidden: bool = False) -> None:
        """Append rows that have all the columns."""
        if not len(rows):
            return
        self._files[is_hidden].add(rows)
        if (known := self._segment).day:
            more = None if known.sources is None else sources_of(rows)
            sources = tuple(sorted({*(known.sources or ()), *more})) if more else ()
            self._segment = replace(
                known,
                span=Span.around([known.span, span_of(rows)]),
                sources=sources if 0 < len(sources) <= MOST_SOURCES else None,
                last_record=max(known.last_record, rows["record"][-1].as_py()),
                arrival=max(known.arrival, pc.max(rows["arrival"]).as_py()),
            )

    def flush(self) -> None:
        """Write what waits in memory."""
        for file in self._files:
            file.flush()

    def finish(self, *, is_open: bool = False) -> list[Segment]:
        """The segment, unless it got no row."""
        shown, hidden = (file.finish() for file in self._files)
        segment = replace(self._segment, shown=shown, hidden=hidden, is_open=is_open)
        return [segment] if segment.parts else []


class _Sink(io.RawIOBase):
    """A file that is hashed as it is written, and open only then: there may be thousands."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.digest = xxh3_128()
        self._pending = bytearray()

    def writable(self) -> bool:
        return True

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._pending += data
        self.digest.update(data)
        return len(data)

    def drain(self, *, durable: bool = False) -> None:
        """Move what was written to the disk. Errors arise here, and not inside Arrow."""
        with self.path.open("ab") as file:
            file.write(self._pending)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        self._pending = bytearray()


class _PartFile:
    """One file in the making."""

    def __init__(self, pieces: Pieces, key: Key) -> None:
        self._pieces, self._key = pieces, key
        self._open: tuple[pq.ParquetWriter, _Sink] | None = None
        self._buffer: list[pa.Table] = []
        self._rows = self._messages = self.buffered_bytes = 0

    def add(self, rows: pa.Table) -> None:
        self._buffer.append(rows)
        self._rows += len(rows)
        self._messages += pc.sum(rows["count"]).as_py() if self._key[1] else 0
        self.buffered_bytes += rows.get_total_buffer_size()
        if sum(map(len, self._buffer)) >= ROW_GROUP_ROWS:
            self.flush()

    def flush(self) -> None:
        if self._buffer:
            self._write_group()[1].drain()

    def finish(self) -> Part | None:
        """Give it its name. A piece that is already there stays untouched."""
        if not (written := self._write_group() if self._buffer else self._open):
            return None
        (writer, sink), (kind, day) = written, self._key
        writer.close()
        name = f"{day or 'rejects'}/{kind}-{sink.digest.hexdigest()}.parquet"
        target = self._pieces.folder / name
        if target.exists():
            sink.path.unlink(missing_ok=True)
        else:
            sink.drain(durable=True)
            target.parent.mkdir(exist_ok=True)
            sink.path.replace(target)
            self._pieces.made.append(name)
        return Part(name, self._rows, self._messages)

    def _write_group(self) -> tuple[pq.ParquetWriter, _Sink]:
        table = pa.concat_tables(self._buffer).combine_chunks()
        if not self._open:
            sink = _Sink(self._pieces.folder / PARTIAL.replace("*", uuid.uuid4().hex))
            self._open = _open_writer(sink, table.schema), sink
        self._open[0].write_table(table)
        self._buffer, self.buffered_bytes = [], 0
        return self._open


def _open_writer(sink: _Sink, schema: pa.Schema) -> pq.ParquetWriter:
    """On log text, higher levels save no space and lower ones hardly any time."""
    plain = [*_RISING, "arrival", "file_id", "count"]
    return pq.ParquetWriter(
        sink,
        schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=[name for name in schema.names if name not in (*plain, *_UNIQUE)],
        column_encoding=dict.fromkeys(plain, "DELTA_BINARY_PACKED"),
        write_statistics=[*_RISING, "arrival"],
        store_schema=False,
    )
