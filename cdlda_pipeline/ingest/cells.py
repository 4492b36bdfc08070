"""Fields that are already apart (cells, JSON values, a pattern's groups) become entries."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..settings.input import ColumnSettings, InputSettings
from .batch import Entries, field_table
from .buffer import Buffer, null_if_empty
from .clearing import CLEARED_MARK, pack_stamps, read_durations, says_over, says_standing
from .formats.entries import Format
from .severities import NO_SEVERITY, read_severities
from .stamps import NO_OFFSET, SECOND, STAMP, STAMP_LAYOUT, Form, read_stamps, whole_stamp

_NUMBER = r"^-?\d{1,19}(\.\d*|,\d\d?|,\d{4,})?$|^\d{4,},\d+$|^\d\.\d{9,}[eE]\+?\d\d?$"
_COMPACT_DATE = r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d\d{6}(\.\d+)?$"
_MIDNIGHT = r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? AM)$"  # which spreadsheets add to a date
_VISIBLE = bytes(range(ord("!"), ord("~") + 1))
_COUNT = r"^[1-9]\d{0,8}$"
_FIELDS = {*ColumnSettings.model_fields, "zone", "received", "source2", "relay", "sender"}
_NOTHING = pa.array(["", "-", "--", "N/A", "n/a", "NA", "null", "None"])
_LEAST_EPOCH = 3e8  # seconds; less, under ten years, counts from another origin
_SPREADSHEET_DAYS = (36_526, 55_000)  # the years 2000 to 2050, as spreadsheets number days
_SPREADSHEET_EPOCH = 25_569


class Style(NamedTuple):
    """What is known of some records besides their cells."""

    kind: str
    entry: Format | None = None
    takes_time_format: bool = False  # whether input.time_format is meant for it
    offset: int = NO_OFFSET  # seconds east of UTC, if the name of the time's column says
    duration_unit: float = 1  # in seconds, as the name of that column says


def read_cells(
    rows: np.ndarray, cells: Mapping[str, pa.Array], style: Style, settings: InputSettings
) -> Entries:
    """Entries from string arrays, keyed by the fields that `formats.entries` names."""
    if not style.takes_time_format and settings.time_format:
        settings = settings.model_copy(update={"time_format": None})
    rewrites, levels = (style.entry.rewrites, style.entry.levels) if style.entry else ({}, {})
    cells = {
        name: rewritten(_trimmed(values), rewrites.get(name, ()))
        for name, values in cells.items()
        if name in _FIELDS and values.null_count < len(values)
    }
    empty, absent = pa.repeat(pa.scalar(""), len(rows)), pa.nulls(len(rows), pa.string())
    source, sender, program = (
        null_if_empty(cells[name]) if name in cells else absent
        for name in ("source", "sender", "program")
    )
    if "source2" in cells:
        is_relay = pc.equal(source, cells.get("relay", empty)).fill_null(True)
        source = pc.coalesce(pc.if_else(is_relay, null_if_empty(cells["source2"]), source), source)
    if source.null_count and "sender" in cells:
        source = pc.coalesce(source, sender)
    severities = np.full(len(rows), NO_SEVERITY)
    if "severity" in cells:
        severities = read_severities(cells["severity"], levels)
    fields = field_table(source, style.kind, empty, cells.get("text", empty), severities, program)
    entries = Entries(rows, _stamps(cells, empty, style, settings), fields)
    if "object" in cells:
        entries = entries.with_field("object", _objects(cells["object"]))
    if style.kind == "alarm" or "cleared" in cells:
        entries = _with_ends(entries, cells, style, settings)
    if "count" not in cells:
        return entries
    counts = pc.if_else(pc.match_substring_regex(cells["count"], _COUNT), cells["count"], "1")
    return entries.with_field("count", counts.cast(pa.int32()))


def cell_column(cells: pa.ListArray, place: int, rows: np.ndarray | None = None) -> pa.Array:
    """One cell of each row, or of these rows; null where a row is too short."""
    offsets = cells.offsets.to_numpy()
    starts, ends = (
        (offsets[:-1], offsets[1:]) if rows is None else (offsets[rows], offsets[rows + 1])
    )
    return cells.values.take(pa.array(starts + place, mask=starts + place >= ends))


def rewritten(values: pa.Array, rewrites: Sequence[tuple[str, str, str]]) -> pa.Array:
    """The values after a format's `rewrites`, each distinct one being rewritten once."""
    if not rewrites or values.null_count == len(values):
        return values
    encoded = values.dictionary_encode()
    distinct, held = encoded.dictionary, encoded.dictionary.buffers()[2].to_pybytes()
    for needle, pattern, replacement in rewrites:
        if needle.encode() in held:
            distinct = pc.replace_substring_regex(distinct, pattern, replacement)
    return values if distinct.equals(encoded.dictionary) else distinct.take(encoded.indices)


def _stamps(
    cells: Mapping[str, pa.Array], empty: pa.Array, style: Style, settings: InputSettings
) -> np.ndarray:
    if cells.keys().isdisjoint(("timestamp", "date", "received")):
        return np.zeros(len(empty), STAMP)
    time = cells.get("timestamp", empty)
    are_clocks = "date" in cells and not settings.time_format and _are_clocks(time)
    stamps = np.zeros(len(time), STAMP) if are_clocks else _read_times(time, settings)
    if "date" in cells and (lacks_date := stamps["form"] != Form.CIVIL).any():
        date = rewritten(cells["date"], ((":", _MIDNIGHT, ""),))
        joined = _read_times(pc.binary_join_element_wise(date, time, " "), settings)
        lacks_date &= (joined["form"] != Form.NONE) | (stamps["form"] == Form.RELATIVE)
        stamps = joined if lacks_date.all() else np.where(lacks_date, joined, stamps)
    is_unset = (stamps["form"] == Form.NONE) | (stamps["form"] == Form.RELATIVE)
    if "received" in cells and is_unset.any():
        stamps[is_unset] = _read_times(cells["received"].filter(is_unset), settings)
    if "zone" in cells:
        zones = cells["zone"].dictionary_encode()
        noons = pc.binary_join_element_wise("2000-01-01 12:00:00", zones.dictionary, " ")
        given = _detect_times(noons, settings).take(zones.indices.to_numpy())
        is_open = (stamps["offset"] == NO_OFFSET) & (stamps["zone"] == b"")
        for name in ("offset", "zone"):
            stamps[name] = np.where(is_open, given[name], stamps[name])
    _assume_offset(stamps, style.offset)
    return stamps


def _are_clocks(times: pa.Array) -> bool:
    buffer, starts, ends = Buffer.of(times)
    return bool(((ends - starts == len("10:20:30")) & (buffer.at(starts + 2) == ord(":"))).all())


def _trimmed(cells: pa.Array) -> pa.Array:
    """Most need no copy, as a look at their first and last bytes shows."""
    buffer, starts, ends = Buffer.of(cells := cells.fill_null(""))
    is_plain = buffer.is_among(starts, _VISIBLE) & buffer.is_among(ends - 1, _VISIBLE)
    return cells if (is_plain | (ends == starts)).all() else pc.utf8_trim_whitespace(cells)


def _objects(cells: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(cells, _NOTHING), None, cells)


def _assume_offset(stamps: np.ndarray, offset: int) -> None:
    if offset != NO_OFFSET:
        stamps["offset"][(stamps["offset"] == NO_OFFSET) & (stamps["zone"] == b"")] = offset


def _with_ends(
    entries: Entries, cells: Mapping[str, pa.Array], style: Style, settings: InputSettings
) -> Entries:
    """Give alarms their clear times. A row that is over and has none reports the end itself."""
    is_over = np.zeros(len(entries.rows), bool)
    for name in {"state", "severity"} & cells.keys():
        is_over |= says_over(cells[name])
    ends = np.zeros(len(is_over), STAMP)
    if "cleared" in cells:
        ends = _read_times(cells["cleared"], settings)
        _assume_offset(ends, style.offset)
        if "state" in cells:  # of an alert that fires, the end is when it would lapse
            ends["form"][says_standing(cells["state"])] = Form.NONE
    elif "duration" in cells:
        ends = read_durations(cells["duration"], style.duration_unit)
        if "state" in cells:  # of an alarm that stands, the duration is its age
            ends["form"][~is_over] = Form.NONE
    if (has_end := ends["form"] != Form.NONE).any():
        entries = entries.with_field("cleared", pack_stamps(ends))
    if (is_end := is_over & ~has_end).any():
        texts = entries.fields["text"].chunk(0)
        is_end &= pc.binary_length(texts).to_numpy() > 0
        marked = pc.binary_join_element_wise(texts, CLEARED_MARK, "")
        entries = entries.with_field("text", pc.if_else(is_end, marked, texts))
    return entries


def _read_times(texts: pa.Array, settings: InputSettings) -> np.ndarray:
    if settings.time_format:
        encoded = texts.dictionary_encode()
        distinct = [
            _strptime(text, settings.time_format) for text in encoded.dictionary.to_pylist()
        ]
        return np.array(distinct, STAMP).take(encoded.indices.to_numpy())
    return _detect_times(texts, settings)


def _detect_times(texts: pa.Array, settings: InputSettings) -> np.ndarray:
    buffer, starts, ends = Buffer.of(texts)
    layouts = buffer.layouts(starts, ends, _cell_layout, STAMP_LAYOUT)
    is_number = layouts["form"] == Form.EPOCH
    if (may_be_date := is_number & (layouts.part("hour")["width"] > 0)).any():
        may_be_date &= pc.match_substring_regex(texts, _COMPACT_DATE).to_numpy(False)
        is_number &= ~may_be_date
    if not is_number.any() and not may_be_date.any():
        return read_stamps(buffer, starts, layouts)
    numbers = texts.filter(is_number)
    if len(buffer.places_of(",")):
        numbers = pc.replace_substring(numbers, ",", ".")
    counted = _read_numbers(numbers.cast(pa.float64()).to_numpy(), settings)
    if is_number.all():
        return counted
    stamps = read_stamps(buffer, starts, layouts)
    stamps["form"][may_be_date] = Form.CIVIL
    stamps.put(np.flatnonzero(is_number), counted)
    return stamps


@lru_cache(maxsize=4096)
def _cell_layout(outline: bytes) -> bytes:
    layout = whole_stamp(outline.decode("latin-1"))
    if re.fullmatch(_NUMBER, outline.decode("latin-1"), re.ASCII):
        layout["form"] = Form.EPOCH
    return layout.tobytes()


def _read_numbers(numbers: np.ndarray, settings: InputSettings) -> np.ndarray:
    """Seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by their size."""
    stamps = np.zeros(len(numbers), STAMP)
    stamps["offset"] = NO_OFFSET
    if len(numbers) and not settings.time_origin and _are_spreadsheet_days(numbers):
        moments = np.round((numbers - _SPREADSHEET_EPOCH) * 86_400).astype("M8[s]")
        return np.array([_stamp(moment) for moment in moments.tolist()], STAMP)
    thousands = np.searchsorted([1e11, 1e14, 1e17], numbers)
    micros = numbers * np.array([SECOND, 1e3, 1, 1e-3])[thousands]
    stamps["micros"] = np.round(micros.clip(-1e15, 1e18))
    stamps["form"] = np.where(numbers < _LEAST_EPOCH, Form.RELATIVE, Form.EPOCH)
    stamps["form"][numbers < -_LEAST_EPOCH] = Form.NONE
    return stamps


def _are_spreadsheet_days(numbers: np.ndarray) -> bool:
    """Such days have long fractions, which seconds counted to the millisecond do not."""
    first, last = _SPREADSHEET_DAYS
    is_long = np.abs(numbers - numbers.round(3)) > 1e-9
    return bool(first <= numbers.min() and numbers.max() <= last and is_long.any())


def _strptime(text: str, time_format: str) -> tuple[object, ...]:
    has_year = "%y" in time_format.lower()
    try:
        if has_year:
            return _stamp(datetime.strptime(text, time_format))
        # A leap year stands in, or 29 February would be refused.
        return _stamp(datetime.strptime(f"2000 {text}", f"%Y {time_format}"), has_year=False)
    except ValueError:
        return tuple(np.zeros(1, STAMP)[0])


def _stamp(moment: datetime, has_year: bool = True) -> tuple[object, ...]:
    micros = (moment.hour * 3600 + moment.minute * 60 + moment.second) * SECOND + moment.microsecond
    offset = moment.utcoffset()
    seconds = NO_OFFSET if offset is None else int(offset.total_seconds())
    year = moment.year if has_year else 0
    return micros, b"", seconds, year, moment.month, moment.day, Form.CIVIL, False, False
