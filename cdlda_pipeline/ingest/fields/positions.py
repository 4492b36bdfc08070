"""The reader of `Positions` entries."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...settings.input import InputSettings
from ..batch import Entries
from ..cells import Style, cell_column, read_cells, rewritten
from ..formats.entries import Positions
from ..splitting import csv_cells
from ..stamps import Form
from .stretches import Stretches
from .values import by_rank, compose

_TYPE = r"^[A-Z][A-Z-]+$"


def read_positions(entry: Positions, stretches: Stretches, settings: InputSettings) -> Entries:
    """The entries among the stretches: those with a type in capitals, and a date and time."""
    table, _ = csv_cells(stretches.buffer, stretches.starts, stretches.ends, ord(","))
    types = cell_column(table, entry.type_at).fill_null("").dictionary_encode()
    names = types.dictionary.to_pylist()
    is_type = pc.match_substring_regex(types.dictionary, _TYPE).to_numpy(zero_copy_only=False)
    chosen = np.where(is_type, [name if name in entry.types else "" for name in names], "-")
    parts = []
    for name in sorted(set(chosen) - {"-"}):
        rows = np.flatnonzero((chosen == name)[types.indices.to_numpy()])

        def piece(place: str, rows: np.ndarray = rows) -> pa.Array:
            return cell_column(table, int(place), rows).fill_null("")

        cells = {field: compose(template, piece) for field, template in entry.types[name].items()}
        for field, values in cells.items():
            cells[field] = rewritten(values, entry.rewrites.get(field.rstrip("0123456789"), ()))
        cells = by_rank(cells)
        if "sender" in cells:
            cells["sender"] = stretches.unless_named(rows, cells["sender"])
        entries = read_cells(rows, cells, Style(settings.kind or "syslog", entry), settings)
        parts.append(entries.where(entries.stamps["form"] == Form.CIVIL))
    return Entries.merge(parts)
