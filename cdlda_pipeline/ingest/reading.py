"""One file, from its bytes to chunks of messages and rejects."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..settings.input import InputSettings
from .batch import REASONS, Batch, Entries, Role
from .files import source_of
from .logs.repeats import Repeats
from .readers import read_batches
from .records import MESSAGE_SCHEMA, REJECT_SCHEMA, Chunk
from .times.clock import Clock
from .times.preamble import Preamble
from .times.years import modification_time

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


def read_file(
    path: str | Path, settings: InputSettings, progress: Callable[[int], None] | None = None
) -> Iterator[Chunk]:
    """Read a file of any known format, a few megabytes at a time.

    `progress` gets the bytes on disk that were read since its last call. Each note comes once.
    """
    path, settings = Path(path), settings.for_file(path)
    try:
        if settings.skip:
            batches = iter([Batch.of_notes(("Left out, as input.skip says.",))])
        else:
            batches = read_batches(path, settings, progress=progress)
        if first := next(batches, None):
            yield from map(_Reading(path, settings, first).finish, chain([first], batches))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class _Reading:
    """What has to be remembered from one batch of a file to the next."""

    def __init__(self, path: Path, settings: InputSettings, first: Batch) -> None:
        headers = np.flatnonzero(first.roles[:_PREAMBLE_LINES] == Role.HEADER)
        lines = (line.rstrip()[:300] for line in first.lines.take(headers).to_pylist())
        preamble = Preamble.of(lines, modification_time(path))
        self._clock = Clock(path, settings, preamble, partial(read_batches, path, settings))
        self._repeats = Repeats()
        self._source = source_of(path)
        self._tally = np.zeros(len(Role), np.int64)
        self._first_bad: tuple[int, str, Role] | None = None
        self._told: set[str] = set()

    def finish(self, batch: Batch) -> Chunk:
        """Give a batch's entries their source, count and time."""
        roles, notes = batch.roles, list(batch.notes)
        entries, is_lone = self._repeats.expand(batch.entries)
        sources = entries.fields["source"].combine_chunks()
        if sources.null_count:
            sources = sources.fill_null(self._source)
            notes.append("Records that name no source got their file's or folder's name.")
        entries = entries.with_field("source", sources)
        moments, verdicts = self._clock.resolve(entries.stamps, sources)
        verdicts[is_lone] = Role.LONE_REPEAT
        is_message = verdicts == Role.MESSAGE
        if not is_message.all():
            _reject(roles, entries.rows, verdicts)
        tally = np.bincount(roles, minlength=len(Role))
        self._refuse_if_unreadable(batch, tally)

        notes = [
            note for note in dict.fromkeys(notes + self._clock.notes) if note not in self._told
        ]
        self._told.update(notes)
        self._clock.notes.clear()
        entries, moments = entries.where(is_message), moments[is_message]
        return Chunk(
            _messages(entries, moments, self._clock.clear_times(entries, moments), batch.numbers),
            _rejects(batch),
            lines=len(batch.lines),
            continuation_lines=int(tally[Role.CONTINUATION]),
            header_lines=int(tally[Role.HEADER]),
            blank_lines=int(tally[Role.BLANK]),
            notes=tuple(notes),
        )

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
