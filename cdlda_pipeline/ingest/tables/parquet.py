"""Parquet files. A small one can decode to gigabytes, so its text is measured first."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...errors import InputError
from ...settings.input import InputSettings
from ..batch import Batch, Role
from ..content import Content
from ..files import seekable
from .rows import checked_columns, table_batch
from .sheets import cell_text

BATCH_ROWS = 50_000
MAX_BATCH_BYTES = 256 << 20  # of decoded text in so many rows

_TOO_MUCH = (
    f"its text decodes to more than the limit of {MAX_BATCH_BYTES >> 20} MiB in {BATCH_ROWS:,} rows"
)
_PART_BYTES = 32 << 20


def read_parquet(content: Content, settings: InputSettings) -> Iterator[Batch]:
    """The batches of a Parquet file. A row's number stands for its line."""
    try:
        source = seekable(content)
        file = pq.ParquetFile(source)
        names = file.schema_arrow.names
        columns, notes = checked_columns(names, settings)
        used = [names[place] for place in columns.places.values()]
        first = 1
        for rows in _decoded(source, file, list(dict.fromkeys(used))):
            cells = {field: _strings(rows[names[place]]) for field, place in columns.places.items()}
            lines = pc.binary_join_element_wise(*cells.values(), ",", null_handling="replace")
            roles = np.full(len(rows), Role.MESSAGE, np.uint8)
            numbers = np.arange(first, first + len(rows))
            yield table_batch(lines, numbers, roles, cells, columns, settings, notes)
            first += len(rows)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"this Parquet file cannot be read: {error}") from None


def _decoded(source: object, file: pq.ParquetFile, names: list[str]) -> Iterator[pa.Table]:
    """The rows, in parts of bounded size. Repeated values stay in their dictionaries."""
    if nested := [n for n in names if pa.types.is_nested(file.schema_arrow.field(n).type)]:
        raise InputError(f"the column {nested[0]!r} holds lists or records; set input.columns.*")
    step, coded = _plan(file.metadata, names)
    file = pq.ParquetFile(source, read_dictionary=coded, buffer_size=1 << 20, pre_buffer=False)
    held, size, count = [], 0, 0
    for rows in file.iter_batches(step, columns=names):
        rows.validate(full=True)
        held.append(rows)
        size, count = size + sum(map(_text_bytes, rows.columns)), count + len(rows)
        if size > MAX_BATCH_BYTES:
            raise InputError(_TOO_MUCH)
        if count >= BATCH_ROWS:
            yield from _parts(held, size)
            held, size, count = [], 0, 0
    yield from _parts(held, size)


def _plan(metadata: pq.FileMetaData, names: list[str]) -> tuple[int, list[str]]:
    """How many rows may be decoded at once, and the columns that can be read as dictionaries."""
    step, coded = BATCH_ROWS, set(names)
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        chunks = [group.column(place) for place in range(group.num_columns)]
        chunks = [chunk for chunk in chunks if chunk.path_in_schema in names]
        size = sum(chunk.total_uncompressed_size for chunk in chunks)
        if size > MAX_BATCH_BYTES * max(group.num_rows / BATCH_ROWS, 1):
            raise InputError(_TOO_MUCH)
        step = min(step, max(_PART_BYTES * group.num_rows // max(size, 1), 1))
        for chunk in chunks:
            # Here each value may repeat the last one, which may be as long as the whole chunk.
            if "DELTA_BYTE_ARRAY" in chunk.encodings or "FIXED" in chunk.physical_type:
                step = min(step, max(MAX_BATCH_BYTES // max(chunk.total_uncompressed_size, 1), 1))
            if any(encoding.startswith("DELTA") for encoding in chunk.encodings):
                coded.discard(chunk.path_in_schema)
    return step, sorted(coded)


def _text_bytes(column: pa.Array) -> int:
    if not pa.types.is_dictionary(column.type):
        return int(column.nbytes)
    lengths = pc.binary_length(column.dictionary.cast(pa.string()))
    return int(pc.sum(lengths.take(column.indices), min_count=0).as_py())


def _parts(batches: list[pa.RecordBatch], size: int) -> Iterator[pa.Table]:
    if batches and len(table := pa.Table.from_batches(batches)):
        step = max(len(table) * _PART_BYTES // max(size, _PART_BYTES), 1)
        yield from (table.slice(start, step) for start in range(0, len(table), step))


def _strings(column: pa.ChunkedArray) -> pa.Array:
    if pa.types.is_timestamp(column.type) and column.type.tz:
        walls = column.cast(pa.timestamp(column.type.unit)).cast(pa.string())
        return pc.binary_join_element_wise(walls, "Z", "").combine_chunks()
    if pa.types.is_floating(column.type):  # Arrow would write large numbers with an exponent
        return pa.array([cell_text(value) for value in column.to_pylist()], pa.string())
    return column.cast(pa.string()).combine_chunks()
