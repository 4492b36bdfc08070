"""Tables of alarms or messages: find the header among the rows, and read those below it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...settings.input import InputSettings
from ..ahead import in_order
from ..batch import Batch, Role
from ..cells import cell_column, read_cells
from ..columns import Columns, find_columns, unmet_settings
from ..fields.nesting import unwrap

HEADER_REACH = 50  # rows of a title that may stand above the header
CELLS = pa.list_(pa.string())

_TIME = re.compile(r".{0,30}\d:\d\d:\d\d.{0,20}|\d{9,19}(\.\d+)?")  # which no header holds
_ALL_AT_MIDNIGHT = (
    "The rows give no time of day, so midnight was assumed. If it has a column of its own, "
    "set input.columns.timestamp to that, and input.columns.date to the date's."
)


@dataclass(frozen=True)
class Rows:
    """A stretch of a table. A row of several lines has its cells at the first of them."""

    lines: pa.Array
    numbers: np.ndarray
    cells: pa.ListArray
    roles: np.ndarray  # MESSAGE where the cells are to be read
    notes: tuple[str, ...] = ()


def find_header(rows: Sequence[Sequence[str]], settings: InputSettings) -> int | None:
    """The place of the row that names a time, a text and the most besides."""
    found = (
        (place, find_columns(cells, settings))
        for place, cells in enumerate(rows[:HEADER_REACH])
        if len(cells) > 1 and not any(map(_TIME.fullmatch, cells))
    )
    named = {place: len(columns.places) for place, columns in found if not columns.missing}
    return max(named, key=named.__getitem__, default=None)


def explain_header(names: Sequence[str], settings: InputSettings) -> InputError:
    """The error for a table whose header lacks a time or a text."""
    missing = find_columns(names, settings).missing
    fixes = " and ".join(f"input.columns.{field}" for field in missing)
    shown = ", ".join(repr(name[:40]) for name in names[:30])
    return InputError(
        f"no column has a usual name for the {' or '.join(missing)}. "
        f"Set {fixes} to one of: {shown}; or leave the file out with `skip` under input.files."
    )


def checked_columns(
    names: Sequence[str], settings: InputSettings
) -> tuple[Columns, tuple[str, ...]]:
    """A header's columns, and notes that say how they were taken."""
    columns = find_columns(names, settings)
    if columns.missing:
        raise explain_header(names, settings)
    if unmet := unmet_settings(names, settings):
        shown = ", ".join(map(repr, names[:30]))
        raise InputError(f"there is no column for {' or '.join(unmet)}. The columns are: {shown}.")
    used = ", ".join(f"{field} from {names[place]!r}" for field, place in columns.places.items())
    return columns, (f"Read as {columns.style.kind} rows: {used}.",)


def read_table(stretches: Iterable[Rows], header: int, settings: InputSettings) -> Iterator[Batch]:
    """The batches of a table whose header is at this place."""
    stretches = iter(stretches)
    if not (first := next(stretches, None)):
        return
    top = first.cells[: header + 1].to_pylist()
    first.roles[: len(top)] = [Role.BLANK if _is_blank(row) else Role.HEADER for row in top]
    columns, found = checked_columns(top[-1], settings)

    def read(rows: Rows, notes: tuple[str, ...] = ()) -> Batch:
        _sort_rows(rows, top[-1], columns)
        chosen = np.flatnonzero(rows.roles == Role.MESSAGE)
        cells = {field: cell_column(rows.cells, at, chosen) for field, at in columns.places.items()}
        notes = rows.notes + notes
        return table_batch(rows.lines, rows.numbers, rows.roles, cells, columns, settings, notes)

    yield read(first, found)
    yield from in_order(read, stretches)


def _is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def _sort_rows(rows: Rows, names: list[str], columns: Columns) -> None:
    """Mark the rows that are empty, repeat the header or do not fit it."""
    time = columns.places["timestamp"]
    least = 1 + max(columns.places.get(field, 0) for field in ("timestamp", "source", "text"))
    has_time = pc.match_substring_regex(cell_column(rows.cells, time), r"\d").fill_null(False)
    fits = pc.and_(has_time, pc.equal(pc.list_value_length(rows.cells), len(names)))
    odd = np.flatnonzero((rows.roles == Role.MESSAGE) & ~fits.to_numpy(zero_copy_only=False))
    for row, cells in zip(odd, rows.cells.take(odd).to_pylist(), strict=True):
        if _is_blank(cells):
            rows.roles[row] = Role.BLANK
        elif cells == names:
            rows.roles[row] = Role.HEADER
        elif len(cells) < least or not _is_blank(cells[len(names) :]):
            rows.roles[row] = Role.BAD_ROW


def table_batch(
    lines: pa.Array,
    numbers: np.ndarray,
    roles: np.ndarray,
    cells: dict[str, pa.Array],
    columns: Columns,
    settings: InputSettings,
    notes: tuple[str, ...],
) -> Batch:
    """The batch for the cells of the rows that `roles` has as messages."""
    rows = np.flatnonzero(roles == Role.MESSAGE)
    entries = read_cells(rows, cells, columns.style, settings)
    if len(rows) and not entries.stamps["micros"].any():
        notes += (_ALL_AT_MIDNIGHT,)
    if columns.style.kind == "syslog":
        entries = unwrap(entries, columns.style.entry, settings)
    return Batch(lines, numbers, roles, entries, notes).with_texts_only()
