"""Fields that are already apart (cells, JSON values, a pattern's groups) become entries."""

from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..settings.input import InputSettings
from .batch import Entries, field_table
from .buffer import Buffer, null_if_empty
from .clearing import CLEARED_MARK, pack_stamps, read_durations, says_over
from .severities import read_severities
from .stamps import NO_OFFSET, SECOND, STAMP, STAMP_LAYOUT, Form, read_stamps, whole_stamp

_NUMBER = r"^-?\d{1,19}(\.\d*|,\d\d?|,\d{4,})?$|^\d{4,},\d+$|^\d\.\d{9,}[eE]\+?\d\d?$"
_COMPACT_DATE = r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d\d{6}(\.\d+)?$"
_MIDNIGHT = r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? AM)$"  # which spreadsheets add to a date
_NOTHING = pa.array(["", "-", "--", "N/A", "n/a", "NA", "null", "None"])
_LEAST_EPOCH = 3e8  # seconds; less, under ten years, counts from another origin
_SPREADSHEET_DAYS = (36_526, 55_000)  # the years 2000 to 2050, as spreadsheets number days
_SPREADSHEET_EPOCH = 25_569


def read_cells(
    rows: np.ndarray,
    cells: Mapping[str, pa.Array],
    kind: str,
    settings: InputSettings,
    offset: int = NO_OFFSET,
    duration_unit: float = 1,
) -> Entries:
    """Entries from string arrays, keyed by the names in `ColumnSettings`."""
    empty = pa.repeat(pa.scalar(""), len(rows))
    time, date, source, text, severity, program, count = (
        _trimmed(cells[name]) if name in cells else empty
        for name in ("timestamp", "date", "source", "text", "severity", "program", "count")
    )
    stamps = _read_times(time, settings)
    if "date" in cells and (lacks_date := stamps["form"] != Form.CIVIL).any():
        date = pc.replace_substring_regex(date, _MIDNIGHT, "")
        joined = _read_times(pc.binary_join_element_wise(date, time, " "), settings)
        lacks_date &= (joined["form"] != Form.NONE) | (stamps["form"] == Form.RELATIVE)
        stamps[lacks_date] = joined[lacks_date]
    _assume_offset(stamps, offset)
    fields = field_table(
        null_if_empty(source), kind, empty, text, read_severities(severity), null_if_empty(program)
    )
    entries = Entries(rows, stamps, fields)
    if "object" in cells:
        entries = entries.with_field("object", _objects(_trimmed(cells["object"])))
    if kind == "alarm" or "cleared" in cells:
        entries = _with_ends(entries, cells, settings, offset, duration_unit)
    if "count" not in cells:
        return entries
    counts = pc.if_else(pc.match_substring_regex(count, r"^[1-9]\d{0,8}$"), count, "1")
    return entries.with_field("count", counts.cast(pa.int32()))


def _trimmed(cells: pa.Array) -> pa.Array:
    return pc.utf8_trim_whitespace(cells.fill_null(""))


def _objects(cells: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(cells, _NOTHING), None, cells)


def _assume_offset(stamps: np.ndarray, offset: int) -> None:
    stamps["offset"][(stamps["offset"] == NO_OFFSET) & (stamps["zone"] == b"")] = offset


def _with_ends(
    entries: Entries,
    cells: Mapping[str, pa.Array],
    settings: InputSettings,
    offset: int,
    duration_unit: float,
) -> Entries:
    """Give alarms their clear times. A row that is over and has none reports the end itself."""
    is_over = np.zeros(len(entries.rows), bool)
    for name in {"state", "severity"} & cells.keys():
        is_over |= says_over(_trimmed(cells[name]))
    ends = np.zeros(len(is_over), STAMP)
    if "cleared" in cells:
        ends = _read_times(_trimmed(cells["cleared"]), settings)
        _assume_offset(ends, offset)
    elif "duration" in cells:
        ends = read_durations(_trimmed(cells["duration"]), duration_unit)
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
    buffer, starts, ends = Buffer.of(texts)
    stamps = read_stamps(buffer, starts, buffer.layouts(starts, ends, _cell_layout, STAMP_LAYOUT))
    is_number = pc.and_not(
        pc.match_substring_regex(texts, _NUMBER), pc.match_substring_regex(texts, _COMPACT_DATE)
    ).to_numpy(zero_copy_only=False)
    if is_number.any():
        numbers = pc.replace_substring(texts.filter(is_number), ",", ".").cast(pa.float64())
        stamps[is_number] = _read_numbers(numbers.to_numpy(), settings)
    return stamps


@lru_cache(maxsize=4096)
def _cell_layout(outline: bytes) -> bytes:
    return whole_stamp(outline.decode("latin-1")).tobytes()


def _read_numbers(numbers: np.ndarray, settings: InputSettings) -> np.ndarray:
    """Seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by their size."""
    stamps = np.zeros(len(numbers), STAMP)
    stamps["offset"] = NO_OFFSET
    if not settings.time_origin and _are_spreadsheet_days(numbers):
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
