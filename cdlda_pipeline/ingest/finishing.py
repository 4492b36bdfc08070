"""A file's batches become chunks: each record gets its source, its count and its time."""

from collections.abc import Callable, Collection, Iterator
from copy import copy
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..settings.input import InputSettings
from .batch import FIELD_SCHEMA, REASONS, Batch, Entries, Role
from .files import source_of
from .logs.repeats import Repeats
from .misreads import find_misreads
from .records import MESSAGE_SCHEMA, REJECT_SCHEMA, Chunk
from .stamps import STAMP
from .times.clock import Clock, ClockState, Origin
from .times.preamble import Preamble

NAMELESS = "Records that name no source got their file's or folder's name."
MAX_REJECT_CHARACTERS = 4096

_PREAMBLE_LINES = 300
_REASON_BY_ROLE = pa.array([REASONS.get(role) for role in Role], pa.string())
# The rejects that a setting could mend, and that setting. The others are the device's doing.
_FIXES = {
    Role.UNREADABLE: "Set input.pattern to describe its lines, or input.columns.* for a table "
    "or JSON",
    Role.BAD_TIME: "Set input.time_format, or input.columns.timestamp",
    Role.NO_SUCH_DATE: "Set input.year, input.date_order or input.time_format",
    Role.BAD_ROW: "Quote the cells that hold the separator, or set input.pattern",
    Role.TOO_LONG: "If its line ends are lost, set input.encoding",
}

# Gives the last message of each of these sources among the lines that were read before.
Recall = Callable[[Collection[str]], pa.Table]


@dataclass(frozen=True)
class Memory:
    """What is carried from the lines that were read to those that follow."""

    clock: ClockState = field(default_factory=ClockState)
    roles: tuple[int, ...] = (0,) * len(Role)  # how many lines had each


class Finisher:
    """Sees the batches of one file in order. `first` holds the top of the file."""

    def __init__(
        self,
        file: Origin,
        settings: InputSettings,
        first: Batch,
        reread: Callable[[bool], Iterator[Batch]],
        memory: Memory,
        recall: Recall | None = None,
    ) -> None:
        headers = np.flatnonzero(first.roles[:_PREAMBLE_LINES] == Role.HEADER)
        lines = (line.rstrip()[:300] for line in first.lines.take(headers).to_pylist())
        self.clock = Clock(file, settings, Preamble.of(lines, file.modified), reread, memory.clock)
        self._repeats, self._recall = Repeats(), recall
        self._source = source_of(file.name)
        self._tally = np.array(memory.roles, np.int64)
        self._first_bad: tuple[int, str, Role] | None = None
        self._told: set[str] = set()

    def memory_before(self, last: Batch) -> Memory:
        """What it takes to go on from the last message, with which `last` begins."""
        roles = self._tally - np.bincount(last.roles, minlength=len(Role))
        return Memory(self.clock.state, tuple(roles.tolist()))

    def skim(self, entries: Entries) -> None:
        """Look at records that were read before, since the next ones may repeat them."""
        self._repeats.expand(entries)

    def finish(self, batch: Batch) -> Chunk:
        """Give a batch's entries their source, count and time."""
        roles, notes = batch.roles, list(batch.notes)
        entries, is_lone = self._expand(batch.entries)
        sources = entries.fields["source"].combine_chunks()
        if sources.null_count:
            sources = sources.fill_null(self._source)
            notes.append(NAMELESS)
        entries = entries.with_field("source", sources)
        moments, verdicts = self.clock.resolve(entries.stamps, sources)
        verdicts[is_lone] = Role.LONE_REPEAT
        is_message = verdicts == Role.MESSAGE
        if not is_message.all():
            _reject(roles, entries.rows, verdicts)
        self._refuse_if_unreadable(batch, np.bincount(roles, minlength=len(Role)))

        entries, moments = entries.where(is_message), moments[is_message]
        cleared = self.clock.clear_times(entries, moments)
        messages = _messages(entries, moments, cleared, batch.numbers)
        if self._tally[Role.MESSAGE] == len(messages):  # the file's first
            notes += find_misreads(messages, self._source)
        notes = [note for note in dict.fromkeys(notes + self.clock.notes) if note not in self._told]
        self._told.update(notes)
        self.clock.notes.clear()
        return Chunk(messages, _rejects(batch), **count_lines(batch), notes=tuple(notes))

    def _expand(self, entries: Entries) -> tuple[Entries, np.ndarray]:
        before = copy(self._repeats)
        expanded, is_lone = self._repeats.expand(entries)
        if not self._recall or not is_lone.any():
            return expanded, is_lone
        sources = entries.fields["source"].filter(is_lone).drop_null().unique().to_pylist()
        last = self._recall(sources)
        last = last.drop_columns("cleared").append_column("cleared", pa.nulls(len(last)))
        fields = last.select(FIELD_SCHEMA.names).cast(FIELD_SCHEMA)
        self._repeats = before
        self.skim(Entries(np.arange(len(last)), np.zeros(len(last), STAMP), fields))
        return self._repeats.expand(entries)

    def _refuse_if_unreadable(self, batch: Batch, tally: np.ndarray) -> None:
        self._tally += tally
        bad = int(self._tally[list(_FIXES)].sum())
        if bad and not self._first_bad:
            row = int(np.isin(batch.roles, list(_FIXES)).argmax())
            self._first_bad = batch.numbers[row], batch.lines[row].as_py(), Role(batch.roles[row])
        judged = int(self._tally.sum() - self._tally[[Role.BLANK, Role.HEADER]].sum())
        if self._first_bad and 2 * bad > judged:
            number, line, role = self._first_bad
            raise InputError(
                f"most of it cannot be read ({bad:,} of {judged:,} lines). The first is "
                f"line {number} ({REASONS[role]}): {line.rstrip()[:200]!r}. {_FIXES[role]}; "
                "or leave the file out with `skip` under input.files."
            )


def count_lines(batch: Batch) -> dict[str, int]:
    """The counts of lines that a `Chunk` has, for a batch that is finished."""
    tally = np.bincount(batch.roles, minlength=len(Role))
    return {
        "lines": len(batch.lines) + batch.folded_lines,
        "continuation_lines": int(tally[Role.CONTINUATION]) + batch.folded_lines,
        "header_lines": int(tally[Role.HEADER]),
        "blank_lines": int(tally[Role.BLANK]),
    }


def _reject(roles: np.ndarray, rows: np.ndarray, verdicts: np.ndarray) -> None:
    """Give the entries' lines these roles. A rejected record takes its continuations along."""
    roles[rows] = verdicts
    continuations = np.flatnonzero(roles == Role.CONTINUATION)
    owners = rows.searchsorted(continuations) - 1
    roles[continuations[verdicts[owners] != Role.MESSAGE]] = Role.ORPHAN


def _messages(
    entries: Entries, moments: np.ndarray, cleared: pa.Array, numbers: np.ndarray
) -> pa.Table:
    timestamps = pa.array(moments, MESSAGE_SCHEMA.field("timestamp").type)
    columns = dict(zip(entries.fields.column_names, entries.fields.columns, strict=True))
    columns |= {"timestamp": timestamps, "line": numbers[entries.rows], "cleared": cleared}
    return pa.table(columns, schema=MESSAGE_SCHEMA)


def _rejects(batch: Batch) -> pa.Table:
    rows = np.flatnonzero(batch.roles >= Role.UNREADABLE)
    texts = pc.utf8_slice_codeunits(batch.lines.take(rows), 0, MAX_REJECT_CHARACTERS)
    reasons = _REASON_BY_ROLE.take(batch.roles[rows])
    columns = [batch.numbers[rows], reasons, pc.ascii_rtrim(texts, "\r\n")]
    return pa.table(columns, schema=REJECT_SCHEMA)
