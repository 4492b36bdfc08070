"""Formats nest: a record's text may be another format, down to the device's own line.

Each layer is laid over the one around it, so the innermost time, source and severity count.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...settings.input import InputSettings
from ..batch import FIELD_SCHEMA, Entries
from ..formats.entries import Cued, Format, Json, Pairs, Positions, Prefix
from ..logs.relays import better_stamps
from ..logs.syslog import read_carried
from ..logs.tags import CUED, OF_LINES, OF_TEXTS, read_tags
from ..severities import NO_SEVERITY, severity_column
from ..stamps import Form, full_year
from .documents import read_json
from .pairs import read_pairs
from .positions import read_positions
from .prefixes import read_prefix
from .stretches import Stretches, is_given

MOST_LAYERS = 5
_OF_FIELDS = sum(1 << bit for bit, entry in enumerate(CUED) if isinstance(entry, Pairs | Json))
_PROBED_LINES = 48


def likely_formats(lines: Stretches, settings: InputSettings) -> int:
    """The bits, as in `CUED`, of the formats that read some of a few lines spread over these."""
    step = len(lines.starts) // _PROBED_LINES + 1 | 1
    probe = lines.take(np.arange(0, len(lines.starts), step))
    cues = read_tags(probe.buffer, probe.starts).cues & np.uint64(OF_LINES)
    return sum({bit for bit, found in _read_cued(probe, cues, settings, 0) if len(found.rows)})


def read_lines(lines: Stretches, formats: int, settings: InputSettings) -> Entries:
    """The entries among whole lines that are in one of these formats."""
    if not formats or not len(lines.starts):
        return Entries.none()
    cues = read_tags(lines.buffer, lines.starts).cues & np.uint64(formats & OF_LINES)
    return Entries.merge([found for _, found in _read_cued(lines, cues, settings, 0)])


def read_texts(
    entries: Entries,
    cues: np.ndarray,
    settings: InputSettings,
    depth: int = 1,
    formats: int = OF_TEXTS,
) -> Entries:
    """The entries, with what the formats of their texts say. `cues` are those of the texts."""
    cues = cues & np.uint64(formats)
    if depth >= MOST_LAYERS or not cues.any():
        return entries
    # A device's program may print a time and a host among its fields, and mean others by them.
    is_printed = is_given(entries.column("program")) & is_given(entries.column("source"))
    cues[is_printed] &= ~np.uint64(_OF_FIELDS)
    if not len(places := np.flatnonzero(cues)):
        return entries
    outer = entries.take(places) if len(places) < len(cues) else entries
    for bit, inner in _read_cued(Stretches.of_texts(outer), cues[places], settings, depth):
        _put_month_first(bit, entries.stamps, places[inner.rows], settings)
        entries = _overlay(entries, inner.at(places), is_late=formats != OF_TEXTS)
    return entries


def unwrap(
    entries: Entries, envelope: Format | None, settings: InputSettings, depth: int = 1
) -> Entries:
    """The entries, with what their texts say, each of which may be a device's whole line."""
    if not len(entries.rows):
        return entries
    texts = Stretches.of_texts(entries)
    has_program, is_late = is_given(entries.column("program")), bool(envelope and envelope.is_late)
    inner, inner_cues = read_carried(texts.buffer, texts.starts, texts.ends, has_program, is_late)
    cues = np.zeros(len(entries.rows), np.uint64)
    if len(inner.rows) < len(entries.rows):
        programs, severities, cues = read_tags(texts.buffer, texts.starts)
        for name, values in (("program", programs), ("severity", severity_column(severities))):
            entries = entries.with_field(name, _first(entries.column(name), values))
    cues[inner.rows] = inner_cues
    formats = OF_TEXTS | OF_LINES * is_late  # what is shipped from a file is any line
    return read_texts(_overlay(entries, inner, is_late), cues, settings, depth, formats)


def _read_cued(
    stretches: Stretches, cues: np.ndarray, settings: InputSettings, depth: int
) -> Iterator[tuple[int, Entries]]:
    """Each format's bit and entries. A stretch goes to the first cued format that reads it."""
    present, cues = int(np.bitwise_or.reduce(cues)), cues.copy()
    if not present:
        return
    stretches, priorities = stretches.after_priority()
    for place, entry in enumerate(CUED):
        bit = 1 << place
        if not present & bit or not len(rows := np.flatnonzero(cues & np.uint64(bit))):
            continue
        for envelope, found in _read(entry, stretches.take(rows), settings):
            found = found.at(rows)
            _put_month_first(bit, found.stamps, np.arange(len(found.rows)), settings)
            if _wraps(envelope, found):
                found = unwrap(found, envelope, settings, depth + 1)
            if stretches.are_texts:
                found = found.where(pc.binary_length(found.column("text")).to_numpy() > 0)
            if stretches.are_texts == isinstance(entry, Json):
                found = found.where(found.stamps["form"] != Form.NONE)
            if (priorities != NO_SEVERITY).any():
                levels = _first(found.column("severity"), severity_column(priorities[found.rows]))
                found = found.with_field("severity", levels)
            cues[found.rows] = 0
            yield bit, found


def _wraps(envelope: Format | None, found: Entries) -> bool:
    """JSON of no known product is an envelope if it holds messages, and not alarms."""
    if not len(found.rows):
        return False
    return envelope.wraps if envelope else found.column("kind")[0].as_py() == "syslog"


def _read(
    entry: Cued, stretches: Stretches, settings: InputSettings
) -> list[tuple[Format | None, Entries]]:
    match entry:
        case Prefix():
            return [(entry, read_prefix(entry, stretches, settings))]
        case Positions():
            return [(entry, read_positions(entry, stretches, settings))]
        case Pairs():
            return [(entry, read_pairs(entry, stretches, settings))]
    return read_json(stretches, settings)


def _overlay(entries: Entries, inner: Entries, is_late: bool) -> Entries:
    """The entries, with the inner ones laid over those at the places that are their rows."""
    if not len(inner.rows):
        return entries
    outer = entries if len(inner.rows) == len(entries.rows) else entries.take(inner.rows)
    columns = {name: _first(inner.column(name), outer.column(name)) for name in FIELD_SCHEMA.names}
    columns["header"] = pc.binary_join_element_wise(
        outer.column("header"), inner.column("header"), ""
    )
    columns["count"] = outer.column("count")
    if inner.column("kind")[0].as_py() == "syslog":
        columns["kind"] = outer.column("kind")
    stamps = better_stamps(outer.stamps, inner.stamps, is_late)
    return entries.replaced(
        inner.rows, Entries(outer.rows, stamps, pa.table(columns, FIELD_SCHEMA))
    )


def _first(values: pa.Array, others: pa.Array) -> pa.Array:
    if not values.null_count or others.null_count == len(others):
        return values
    return others if values.null_count == len(values) else pc.coalesce(values, others)


def _put_month_first(
    bit: int, stamps: np.ndarray, rows: np.ndarray, settings: InputSettings
) -> None:
    """For a format that has it so, unless a setting or a first number over 12 says otherwise."""
    entry = CUED[bit.bit_length() - 1]
    if isinstance(entry, Prefix) and entry.is_month_first and not settings.date_order:
        rows = rows[stamps["form"][rows] == Form.UNORDERED]
        if (stamps["month"][rows] <= 12).all():
            stamps["year"][rows], stamps["form"][rows] = full_year(stamps["year"][rows]), Form.CIVIL
