"""Tables in binary files: Parquet and xlsx."""

import io
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...errors import InputError
from ...settings.input import InputSettings
from ..batch import Batch, Role
from ..content import Content
from .rows import (
    CELLS,
    HEADER_REACH,
    Rows,
    checked_columns,
    explain_header,
    find_header,
    read_table,
    table_batch,
)

MAX_IN_MEMORY_BYTES = 1 << 30  # of a workbook unpacked, or of a Parquet file inside an archive

_BATCH_ROWS = 50_000
_TOO_LARGE = f"it unpacks to more than the limit of {MAX_IN_MEMORY_BYTES >> 30} GiB; save it as CSV"


def read_parquet(content: Content, settings: InputSettings) -> Iterator[Batch]:
    """The batches of a Parquet file. A row's number stands for its line."""
    try:
        file = pq.ParquetFile(_seekable(content))
        names = file.schema_arrow.names
        columns, notes = checked_columns(names, settings)
        first = 1
        for rows in file.iter_batches(
            _BATCH_ROWS, columns=[names[p] for p in columns.places.values()]
        ):
            cells = {field: _strings(rows[names[place]]) for field, place in columns.places.items()}
            lines = pc.binary_join_element_wise(*cells.values(), ",", null_handling="replace")
            roles = np.full(len(rows), Role.MESSAGE, np.uint8)
            numbers = np.arange(first, first + len(rows))
            yield table_batch(lines, numbers, roles, cells, columns, settings, notes)
            first += len(rows)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"this Parquet file cannot be read: {error}") from None


def _strings(column: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(column.type) and column.type.tz:
        return pc.binary_join_element_wise(
            column.cast(pa.timestamp(column.type.unit)).cast(pa.string()), "Z", ""
        )
    if pa.types.is_floating(column.type):  # Arrow would write large numbers with an exponent
        return pa.array([_cell(value) for value in column.to_pylist()], pa.string())
    return column.cast(pa.string())


def read_workbook(content: Content, settings: InputSettings) -> Iterator[Batch]:
    """The batches of each sheet that has a header. Row numbers run on from sheet to sheet."""
    first, refusal = 1, None
    notes: tuple[str, ...] = ()
    for title, rows in _sheets(_seekable(content)):
        top = list(islice(rows, HEADER_REACH))
        header = find_header(top, settings)
        if header is None:
            names = max(top, key=lambda cells: sum(map(bool, cells)), default=[])
            refusal = refusal or (explain_header(names, settings) if any(names) else None)
            notes += (f"The sheet {title!r} has no time and text, and was left out.",) * any(names)
            continue
        for batch in read_table(_stretches(chain(top, rows), first), header, settings):
            first = int(batch.numbers[-1]) + 1
            yield batch
    if first == 1 and refusal:
        raise refusal
    if notes:
        yield Batch.of_notes(notes)


def _sheets(file: IO[bytes]) -> Iterator[tuple[str, Iterator[list[str]]]]:
    import openpyxl  # slow to import, and seldom needed

    try:
        if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > MAX_IN_MEMORY_BYTES:
            raise InputError(_TOO_LARGE)
        workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise InputError(
            "it is a zip archive or a damaged workbook; unpack or save it again"
        ) from None
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly, which would hide rows
        yield sheet.title, ([_cell(value) for value in row] for row in sheet.values)


def _stretches(rows: Iterator[list[str]], first: int) -> Iterator[Rows]:
    while cells := list(islice(rows, _BATCH_ROWS)):
        roles = np.full(len(cells), Role.MESSAGE, np.uint8)
        table = pa.array(cells, CELLS)
        yield Rows(pc.binary_join(table, ","), np.arange(first, first + len(cells)), table, roles)
        first += len(cells)


def _cell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None or value != value else str(value)


def _seekable(content: Content) -> IO[bytes]:
    if not content.is_compressed:
        return content.file
    whole = io.BytesIO()
    while piece := content.read(1 << 24):
        if whole.write(piece) and whole.tell() > MAX_IN_MEMORY_BYTES:
            raise InputError(_TOO_LARGE)
    return whole
