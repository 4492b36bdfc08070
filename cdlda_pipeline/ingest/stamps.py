"""The spellings of a date and time, and what they say before any year or zone is assumed."""

import re
from enum import IntEnum

import numpy as np

from .buffer import SPAN, Buffer, Layouts, span
from .months import month_named

SECOND = 1_000_000
DAY = 86_400 * SECOND
NO_OFFSET = -(1 << 31)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = (
    r"(?i:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
WEEKDAY = r"(?:Mon|Tues?|Wed(?:nes)?|Thu(?:rs)?|Fri|Sat(?:ur)?|Sun)(?:day)?"
_NAMES_BY_HOURS = {
    -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "PDT MST", -6: "MDT CST", -5: "CDT EST",
    -4: "EDT AST", -3.5: "NST", -3: "ADT BRT", -2.5: "NDT", 0: "UTC GMT WET",
    1: "CET MET MEZ BST WEST WAT", 2: "CEST CEDT MEST MESZ EET SAST", 3: "EEST MSK EAT", 4: "GST",
    5: "PKT", 5.5: "IST", 7: "ICT WIB", 8: "HKT SGT MYT PHT AWST", 9: "JST KST", 9.5: "ACST",
    10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT",
}  # fmt: skip
ZONE_HOURS = {name: hours for hours, names in _NAMES_BY_HOURS.items() for name in names.split()}


class Form(IntEnum):
    """How a stamp's fields are to be taken."""

    NONE = 0
    CIVIL = 1
    UNORDERED = 2  # 01/02/03: `month`, `day` and `year` hold the three numbers as written
    DOTTED = 3  # the same, written 01.02.2003
    EPOCH = 4  # `micros` counts from 1970 in UTC
    RELATIVE = 5  # `micros` counts from an origin that the file does not state
    LASTED = 6  # of an alarm's end: `micros` counts from its start


STAMP = np.dtype(
    [
        ("micros", "i8"),  # since midnight; negative if the clock shows no real time
        ("zone", "S8"),  # a name such as PDT
        ("offset", "i4"),  # seconds east of UTC, or NO_OFFSET
        ("year", "i2"),  # 0 if not given
        ("month", "i2"),
        ("day", "i2"),
        ("form", "u1"),
        ("unsynced", "?"),  # Cisco's * before the time
        ("by_collector", "?"),  # not the source's own clock
    ],
    align=True,
)

_DIGITS = ("year", "month", "day", "hour", "minute", "second", "fraction", "east_h", "east_m")
STAMP_LAYOUT = np.dtype(
    [(name, SPAN) for name in _DIGITS]
    + [("zone", "S8"), ("form", "u1"), ("named_month", "u1"), ("sign", "i1"), ("half_day", "u1")]
)
_AM, _PM = 1, 2

_YEAR, _MONTH, _DAY = r"(?P<year>0000)", r"(?P<month>00?)", r"(?P<day>00?)"
_NAME, _ANY_YEAR = r"(?P<name>[A-Za-z\x80-\xff]{3,20})\.?", r"(?P<year>0000|00)"
# An outline has a character for each byte of UTF-8.
_OF_YEAR, _OF_MONTH, _OF_DAY = (
    f"(?:{words})".encode().decode("latin-1") for words in ("年|년", "月|월", "日|일")
)
# No word goes before a date, but a byte-order mark or a terminal's code may.
_BEFORE_DATE = rf"(?:(?<![0A-Za-z\x80-\xff])|(?<=\xef\xbb\xbf)|(?<=[0\[][mDK]))(?:{WEEKDAY},? +)?"
_BEFORE_CLOCK = r"(?:[T_:-]|,?\s+(?:at |@ |- )?)?"
_DATES = [
    (form, re.compile(rf"{_BEFORE_DATE}{date}{_BEFORE_CLOCK}$"))
    for form, date in (
        (Form.CIVIL, rf"date={_YEAR}-{_MONTH}-{_DAY}[ ,]time="),
        (Form.CIVIL, rf"{_YEAR}[-/.:]{_MONTH}[-/.:]{_DAY}"),
        (Form.CIVIL, rf"(?:{_YEAR}{_OF_YEAR} ?)?{_MONTH}{_OF_MONTH} *{_DAY}{_OF_DAY}?"),
        (Form.CIVIL, rf"{_YEAR}(?P<month>00)(?P<day>00)"),
        (Form.CIVIL, rf"{_YEAR}[ -]+{_NAME}[ -]+{_DAY}"),
        (Form.CIVIL, rf"{_NAME}[ /-]+{_DAY}(?:st|nd|rd|th)?,?[ /-]+{_YEAR}"),
        (Form.CIVIL, rf"{_DAY}\.?[ /-]?{_NAME},?[ /-]?{_YEAR}"),
        (Form.CIVIL, rf"{_DAY}[/-]{_NAME}[/-](?P<year>00)"),
        (Form.CIVIL, rf"{_NAME}[ /-]+{_DAY}"),
        (Form.CIVIL, rf"{_DAY}[ -]{_NAME}"),
        (Form.DOTTED, rf"{_MONTH}\. ?{_DAY}\. ?{_YEAR}"),
        (Form.UNORDERED, rf"{_MONTH}[/.-]{_DAY}[/.-]{_ANY_YEAR}"),
    )
]
_CLOCK = re.compile(
    r"(?:(?<!0)|(?<=0000:))(?P<hour>00?):(?P<minute>00)"
    r"(?::(?P<second>00)(?:[.,:](?P<fraction>0{1,6})0*(?:\.0+)?)?)?(?!0)"
    r"(?: ?(?P<half_day>[AaPp])\.?[Mm]\.?(?![\w.-]))?"
)
_BASIC = re.compile(  # ISO 8601 without separators
    rf"{_YEAR}(?P<month>00)(?P<day>00)[T _]?(?P<hour>00)(?P<minute>00)(?P<second>00)"
    r"(?:\.(?P<fraction>0{1,6})0*)?"
)
_WORD_ENDS = r"(?=[\s:\]]|$)"
_ZONE = rf"(?: ?(?P<zone>{'|'.join(ZONE_HOURS)}){_WORD_ENDS})?"
_OFFSET = (
    r"(?:(?P<utc>[Zz])|(?: ?UTC| ?GMT| (?=.00))?(?P<sign>[+-])(?P<east_h>00?)(?::?(?P<east_m>00))?"
    rf"(?: DST| UTC| GMT)?{_WORD_ENDS}| DST{_WORD_ENDS}|{_ZONE})"
)
_TRAILER = re.compile(_OFFSET)
_COLON_DATE = re.compile(r"(?:<0+>)?0000:00:00[- ]")
_LOOSE_FRACTION = re.compile(r"(?<=0:00:00) (?=000(?: |$))")  # Nokia
_LATE_YEAR = re.compile(rf" +{_YEAR}(?=[\s\]]|$)")


def find_stamp(outline: str) -> tuple[np.ndarray, int, int] | None:
    """The layout of an outline's first date and time, and where they start and end."""
    clock = _CLOCK.search(outline, _colon_date_end(outline))
    found = _find_date(outline, clock.start()) if clock else None
    if not clock or not found:
        return None
    form, date = found
    parts = [date, clock]
    for trailer in (_TRAILER, _LATE_YEAR, _TRAILER):
        if trailer is _LATE_YEAR and date.groupdict().get("year"):
            break
        if part := trailer.match(outline, parts[-1].end()):
            parts.append(part)
    return _layout(form, parts), date.start(), parts[-1].end()


def _colon_date_end(outline: str) -> int:
    """A date such as 2025:03:04 would pass for a time."""
    return date.end() if (date := _COLON_DATE.match(outline)) else 0


def whole_stamp(outline: str) -> np.ndarray:
    """The layout of an outline that holds a date, perhaps a time, and nothing else."""
    outline = _LOOSE_FRACTION.sub(".", outline)
    if (found := find_stamp(outline)) and found[1:] == (0, len(outline)):
        return found[0]
    if basic := _BASIC.match(outline):
        if trailer := _TRAILER.fullmatch(outline, basic.end()):
            return _layout(Form.CIVIL, [basic, trailer])
    elif (date := _find_date(outline, len(outline))) and date[1].start() == 0:
        return _layout(date[0], [date[1]])
    return np.zeros((), STAMP_LAYOUT)


def _find_date(outline: str, end: int) -> tuple[Form, re.Match[str]] | None:
    for form, pattern in _DATES:
        date = pattern.search(outline, 0, end)
        if date and ("name" not in pattern.groupindex or _month(date["name"])):
            return form, date
    return None


def _month(name: str) -> int:
    return month_named(name.encode("latin-1").decode(errors="replace"))


def _layout(form: Form, parts: list[re.Match[str]]) -> np.ndarray:
    layout = np.zeros((), STAMP_LAYOUT)
    layout["form"] = form
    for part in parts:
        for group, text in part.groupdict().items():
            if text is None:
                continue
            if group in _DIGITS:
                layout[group] = span(*part.span(group))
            elif group == "name":
                layout["named_month"] = _month(text)
            elif group == "half_day":
                layout["half_day"] = _PM if text in "Pp" else _AM
            elif group == "zone":
                layout["zone"] = text
            else:
                layout["sign"] = -1 if text == "-" else 1
    return layout


def read_stamps(buffer: Buffer, origins: np.ndarray, layouts: Layouts) -> np.ndarray:
    """The `STAMP` of each layout."""
    year, month, day, hour, minute, second, fraction, east_h, east_m = buffer.numbers(
        origins, layouts, *_DIGITS
    )
    is_real = (hour < 24) & (minute < 60) & (second <= 60) & (east_h < 24)
    if (half_day := layouts["half_day"]).any():
        hour = np.where(half_day > 0, hour % 12, hour) + 12 * ((half_day == _PM) | (hour > 12))
    micros = (hour * 3600 + minute * 60 + second).astype(np.int64) * SECOND
    if fraction.any():
        micros += fraction * (10 ** np.arange(6, -1, -1)).take(layouts.part("fraction")["width"])
    is_short = layouts.part("year")["width"] == 2
    if is_short.any():
        year = np.where(is_short & (layouts["form"] == Form.CIVIL), full_year(year), year)

    stamps = np.zeros(len(origins), STAMP)
    stamps["form"], stamps["zone"] = layouts["form"], layouts["zone"]
    stamps["year"], stamps["month"], stamps["day"] = year, month + layouts["named_month"], day
    stamps["micros"] = np.where(is_real, micros, -1)
    sign = layouts["sign"]
    stamps["offset"] = np.where(sign == 0, NO_OFFSET, sign * (east_h * 3600 + east_m * 60))
    return stamps


def full_year(year: np.ndarray) -> np.ndarray:
    """Two-digit years as POSIX reads them; others as they are."""
    return np.where(year < 69, year + 2000, np.where(year < 100, year + 1900, year))


_FIRST_OF_MONTH = np.arange("0000-01", "2200-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)


def civil_days(
    year: np.ndarray | int, month: np.ndarray, day: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Days since 1970, and whether there is such a date before the year 2200."""
    months = np.asarray(year, np.int64) * 12 + month - 1
    days = _FIRST_OF_MONTH.take(months, mode="clip") + day - 1
    is_real = (month >= 1) & (month <= 12) & (day >= 1)
    return days, is_real & (days < _FIRST_OF_MONTH.take(months + 1, mode="clip"))


def day_of_year(stamps: np.ndarray) -> np.ndarray:
    """From 0 to 365, as in a leap year."""
    return civil_days(2000, stamps["month"], stamps["day"])[0] - _FIRST_OF_MONTH[2000 * 12]
