"""Writing messages as immutable Parquet pieces, one per kind and UTC day, named by digest."""

import io
import os
import uuid
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from xxhash import xxh3_128

from ..ingest.records import Chunk
from .spool_index import StoredPiece

PARTIAL = "*.partial"

_ROW_GROUP_ROWS = 60_000
_BUFFER_BYTES = 48 << 20
_DAY_MICROSECONDS = 86_400_000_000
_RISING = ("timestamp", "line")
_UNIQUE = ("header", "text")

_Key = tuple[str, date | None]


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
        return len(data)

    def drain(self, *, durable: bool = False) -> None:
        """Move what was written to the disk. Errors arise here, and not inside Arrow."""
        self.digest.update(self._pending)
        with self.path.open("ab") as file:
            file.write(self._pending)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        self._pending = bytearray()


class _PieceFile:
    """One piece in the making."""

    def __init__(self, folder: Path, key: _Key, file_id: int) -> None:
        self._folder, self._key, self._file_id = folder, key, file_id
        self._sink = _Sink(folder / PARTIAL.replace("*", uuid.uuid4().hex))
        self._writer: pq.ParquetWriter | None = None
        self._rows = 0
        self.buffer: list[pa.Table] = []

    def flush(self) -> None:
        """Write the buffer as one row group."""
        if not self.buffer:
            return
        table = pa.concat_tables(self.buffer).combine_chunks()
        table = table.append_column("file_id", pa.repeat(np.int64(self._file_id), len(table)))
        self._writer = self._writer or _open_writer(self._sink, table.schema)
        self._writer.write_table(table)
        self._sink.drain()
        self._rows += len(table)
        self.buffer = []

    def finish(self) -> StoredPiece:
        """Give it its name. A piece that is already there stays untouched."""
        self.flush()
        if self._writer:
            self._writer.close()
        self._sink.drain(durable=True)
        piece = StoredPiece(*self._key, self._file_id, self._rows, self._sink.digest.hexdigest())
        target = self._folder / piece.name
        target.parent.mkdir(exist_ok=True)
        if target.exists():
            self._sink.path.unlink()
        else:
            self._sink.path.replace(target)
        return piece


class PieceWriter:
    """Deals one file's chunks out to its pieces, in bounded memory however many days there are."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files: dict[_Key, _PieceFile] = {}
        self._buffered: dict[_Key, int] = {}

    def add(self, chunk: Chunk, file_id: int) -> None:
        """A piece keeps the `file_id` that it was begun with."""
        for key, table in _split(chunk):
            if key not in self._files:
                self._files[key] = _PieceFile(self._folder, key, file_id)
            file = self._files[key]
            file.buffer.append(table)
            self._buffered[key] = self._buffered.get(key, 0) + table.get_total_buffer_size()
            if sum(map(len, file.buffer)) >= _ROW_GROUP_ROWS:
                self._flush(key)
        if sum(self._buffered.values()) > _BUFFER_BYTES:
            for key in list(self._buffered):
                self._flush(key)

    def finish(self) -> tuple[StoredPiece, ...]:
        """Complete all pieces."""
        return tuple(file.finish() for file in self._files.values())

    def _flush(self, key: _Key) -> None:
        self._files[key].flush()
        del self._buffered[key]


def with_file_id(folder: Path, piece: StoredPiece, file_id: int) -> StoredPiece:
    """The piece as it would be had it been written with this id."""
    if piece.file_id == file_id:
        return piece
    copy = _PieceFile(folder, (piece.kind, piece.day), file_id)
    with pq.ParquetFile(folder / piece.name) as original:
        for group in range(original.num_row_groups):
            copy.buffer.append(original.read_row_group(group).drop_columns("file_id"))
            copy.flush()
    return copy.finish()


def _open_writer(sink: _Sink, schema: pa.Schema) -> pq.ParquetWriter:
    """On log text, higher levels save no space and lower ones hardly any time."""
    return pq.ParquetWriter(
        sink,
        schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=[name for name in schema.names if name not in _RISING + _UNIQUE],
        column_encoding=dict.fromkeys(_RISING, "DELTA_BINARY_PACKED"),
        write_statistics=list(_RISING),
        store_schema=False,
    )


def _split(chunk: Chunk) -> Iterator[tuple[_Key, pa.Table]]:
    if chunk.rejects.num_rows:
        yield ("rejects", None), chunk.rejects
    kinds = pc.unique(chunk.messages["kind"]).to_pylist()
    for kind in kinds:
        table = chunk.messages.filter(pc.field("kind") == kind) if kinds[1:] else chunk.messages
        days = table["timestamp"].cast(pa.int64()).to_numpy() // _DAY_MICROSECONDS
        order = np.argsort(days, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(days[order])) + 1)
        for rows in groups:
            day = date(1970, 1, 1) + timedelta(days=int(days[rows[0]]))
            yield (kind, day), table.take(rows) if groups[1:] else table
