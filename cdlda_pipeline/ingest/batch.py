"""What passes between the readers of formats and the clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .lines import MAX_LINE_BYTES
from .records import MESSAGE_SCHEMA
from .severities import severity_column
from .stamps import STAMP

FIELD_SCHEMA = pa.schema(
    [field for field in MESSAGE_SCHEMA if field.name not in ("timestamp", "line", "cleared")]
    + [("cleared", pa.binary())]  # a stamp as written; see `clearing.pack_stamps`
)

_FEW_RUNS = 200  # up to here, copying slices is quicker than taking rows


class Role(IntEnum):
    """What a line is. From `UNREADABLE` on, why it is rejected."""

    MESSAGE = 0
    CONTINUATION = 1
    HEADER = 2
    BLANK = 3
    UNREADABLE = 4
    BAD_TIME = 5
    BAD_ROW = 6
    TOO_LONG = 7
    NO_TEXT = 8
    NO_TIME = 9
    UPTIME = 10
    UNSET_CLOCK = 11
    NO_SUCH_DATE = 12
    CUT_OFF = 13
    ORPHAN = 14
    LONE_REPEAT = 15


REASONS = {
    Role.UNREADABLE: "no known format: no time stamp begins the line",
    Role.BAD_TIME: "the time is missing or cannot be read",
    Role.BAD_ROW: "the row's cells do not fit the header",
    Role.TOO_LONG: "the line is longer than the limit of 1 MiB",
    Role.NO_TEXT: "the record has no text",
    Role.NO_TIME: "the device logged no time stamp, or only part of one",
    Role.UPTIME: "an uptime stands in place of the date",
    Role.UNSET_CLOCK: "the device's clock was not set",
    Role.NO_SUCH_DATE: "there is no such date or time",
    Role.CUT_OFF: "the archive is cut off or damaged here",
    Role.ORPHAN: "the line continues a record that was rejected or is too long",
    Role.LONE_REPEAT: "the message that is repeated is not in the file",
}


@dataclass(frozen=True)
class Entries:
    """Records whose time is still as written."""

    rows: np.ndarray  # each one's place among the lines of its batch, rising
    stamps: np.ndarray  # of stamps.STAMP
    fields: pa.Table  # of FIELD_SCHEMA; the source may be null

    def take(self, chosen: np.ndarray) -> "Entries":
        """Those at these places."""
        return Entries(self.rows[chosen], self.stamps.take(chosen), self.fields.take(chosen))

    def where(self, keep: np.ndarray) -> "Entries":
        """Those for which `keep` is true."""
        return self if keep.all() else self.take(np.flatnonzero(keep))

    @staticmethod
    def none() -> "Entries":
        """No entries."""
        return Entries(np.empty(0, np.int64), np.empty(0, STAMP), FIELD_SCHEMA.empty_table())

    def at(self, rows: np.ndarray) -> "Entries":
        """The same, where their rows were places in `rows`."""
        return Entries(rows[self.rows], self.stamps, self.fields)

    def column(self, name: str) -> pa.Array:
        """One field."""
        values = self.fields[name]
        return values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()

    def replaced(self, places: np.ndarray, others: "Entries") -> "Entries":
        """The same, with others at these rising places."""
        if len(places) == len(self.rows):
            return others
        stamps, order = self.stamps.copy(), np.arange(len(self.rows))
        stamps.put(places, others.stamps)
        order[places] = len(order) + np.arange(len(places))
        fields = pa.concat_tables([self.fields, others.fields])
        firsts = np.flatnonzero(np.diff(order, prepend=-2) != 1)
        if len(firsts) > _FEW_RUNS:
            return Entries(self.rows, stamps, fields.take(order))
        runs = map(fields.slice, order[firsts], np.diff(firsts, append=len(order)))
        return Entries(self.rows, stamps, pa.concat_tables(runs).combine_chunks())

    def with_field(self, name: str, values: pa.Array | pa.ChunkedArray) -> "Entries":
        """The same, with one field replaced."""
        fields = self.fields.set_column(FIELD_SCHEMA.get_field_index(name), name, values)
        return Entries(self.rows, self.stamps, fields)

    @staticmethod
    def merge(parts: Sequence["Entries"]) -> "Entries":
        """All the entries, in line order."""
        parts = [part for part in parts if len(part.rows)] or [Entries.none()]
        if len(parts) == 1:
            return parts[0]
        rows = np.concatenate([part.rows for part in parts])
        stamps = np.concatenate([part.stamps for part in parts], dtype=parts[0].stamps.dtype)
        fields = pa.concat_tables(part.fields for part in parts)
        return Entries(rows, stamps, fields).take(rows.argsort(kind="stable"))


@dataclass(frozen=True)
class Batch:
    """A stretch of a file, with a role for every line."""

    lines: pa.Array
    numbers: np.ndarray
    roles: np.ndarray
    entries: Entries
    notes: tuple[str, ...] = ()
    folded_lines: int = 0  # of the file, which a framer made part of these

    def with_texts_only(self) -> "Batch":
        """The same, with a role for each entry, and without those with no text or too much."""
        sizes = pc.binary_length(self.entries.fields["text"]).to_numpy()
        verdicts = np.where(sizes > MAX_LINE_BYTES, Role.TOO_LONG, Role.MESSAGE)
        self.roles[self.entries.rows] = verdicts = np.where(sizes > 0, verdicts, Role.NO_TEXT)
        return replace(self, entries=self.entries.where(verdicts == Role.MESSAGE))

    def from_line(self, number: int) -> "Batch":
        """Without the lines before the one of this number."""
        row = int(self.numbers.searchsorted(number))
        kept = self.entries.where(self.entries.rows >= row)
        entries = Entries(kept.rows - row, kept.stamps, kept.fields)
        lines, numbers, roles = self.lines[row:], self.numbers[row:], self.roles[row:]
        return replace(self, lines=lines, numbers=numbers, roles=roles, entries=entries)

    @classmethod
    def of_notes(cls, notes: tuple[str, ...]) -> "Batch":
        """A batch of no lines."""
        none = np.empty(0, np.int64)
        return cls(pa.array([], pa.string()), none, none.astype(np.uint8), Entries.none(), notes)


def field_table(
    source: pa.Array,
    kind: str,
    header: pa.Array,
    text: pa.Array,
    severity: np.ndarray,
    program: pa.Array,
) -> pa.Table:
    """A table of `FIELD_SCHEMA` in which each record counts once. Negative severities are null."""
    kinds = pa.repeat(pa.scalar(kind), len(text))
    levels = severity_column(severity)
    counts = np.ones(len(text), np.int32)
    absent = [pa.nulls(len(text), pa.string()), pa.nulls(len(text), pa.binary())]
    columns = [source, kinds, header, text, counts, levels, program, *absent]
    return pa.table(columns, schema=FIELD_SCHEMA)
