"""Tables of alarms or messages: find the header among the rows, and read those below it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..settings.input import InputSettings
from .batch import Batch, Role
from .cells import read_cells
from .columns import Columns, find_columns, unmet_settings

HEADER_REACH = 50  # rows of a title that may stand above the header


@dataclass(frozen=True)
class Rows:
    """A stretch of a table. A row of several lines has its cells at the first of them."""

    lines: list[str]
    numbers: np.ndarray
    cells: list[Sequence[str]]
    roles: np.ndarray  # MESSAGE where the cells are to be read
    notes: tuple[str, ...] = ()


def find_header(rows: Sequence[Sequence[str]], settings: InputSettings) -> int | None:
    """The place of the first row that names a time and a text."""
    for place, cells in enumerate(rows[:HEADER_REACH]):
        if len(cells) > 1 and not find_columns(cells, settings).missing:
            return place
    return None


def explain_header(names: Sequence[str], settings: InputSettings) -> InputError:
    """The error for a table whose header lacks a time or a text."""
    missing = find_columns(names, settings).missing
    fixes = " and ".join(f"input.columns.{field}" for field in missing)
    shown = ", ".join(repr(name[:40]) for name in names[:30])
    return InputError(
        f"no column has a usual name for the {' or '.join(missing)}. Set {fixes} to one of: {shown}."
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
    return columns, (f"Read as {columns.kind} rows: {used}.",)


def read_table(stretches: Iterable[Rows], header: int, settings: InputSettings) -> Iterator[Batch]:
    """The batches of a table whose header is at this place."""
    names: Sequence[str] = ()
    for rows in stretches:
        notes = rows.notes
        if not names:
            is_blank = [not "".join(cells).strip() for cells in rows.cells[: header + 1]]
            rows.roles[: header + 1] = np.where(is_blank, Role.BLANK, Role.HEADER)
            names = rows.cells[header]
            columns, found = checked_columns(names, settings)
            notes += found
        _sort_rows(rows, names, columns)
        chosen = np.flatnonzero(rows.roles == Role.MESSAGE)
        kept = [rows.cells[row] for row in chosen.tolist()]
        cells = {
            field: pa.array([row[place] if place < len(row) else "" for row in kept], pa.string())
            for field, place in columns.places.items()
        }
        lines = pa.array(rows.lines, pa.string())
        yield table_batch(lines, rows.numbers, rows.roles, cells, columns, settings, notes)


def _sort_rows(rows: Rows, names: Sequence[str], columns: Columns) -> None:
    """Mark the rows that are empty, repeat the header or do not fit it."""
    width, time = len(names), columns.places["timestamp"]
    least = max(time, columns.places["text"]) + 1
    for row in np.flatnonzero(rows.roles == Role.MESSAGE).tolist():
        cells = rows.cells[row]
        if len(cells) == width and cells[time].strip() and cells[time] != names[time]:
            continue
        if not "".join(cells).strip():
            rows.roles[row] = Role.BLANK
        elif cells == names:
            rows.roles[row] = Role.HEADER
        elif len(cells) < least or "".join(cells[width:]).strip():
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
    entries = read_cells(rows, cells, columns.kind, settings, columns.is_utc)
    has_text = pc.binary_length(entries.fields["text"]).to_numpy() > 0
    roles[rows[~has_text]] = Role.NO_TEXT
    return Batch(lines, numbers, roles, entries.where(has_text), notes)
