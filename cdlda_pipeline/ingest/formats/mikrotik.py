"""MikroTik's RouterOS. `/log print` leaves out this year, and today's date."""

import re
from contextlib import suppress
from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer
from ..framing import Cut, Cutter, whole_lines
from ..months import month_named
from .entries import Framed, Prefix, Sample

_DOWN = "interface,info ether7 link down"
_PRINTED = re.compile(rb"(?m)^ *(?:\d\d-\d\d |[a-z]{3}/\d\d )?\d\d:\d\d:\d\d [a-z][\w-]*,[a-z]")
_TODAY = re.compile(
    rb"(?m)^(?:#| *date:) +(?:(?P<iso>\d{4}-\d\d-\d\d)"
    rb"|(?P<name>\w{3})/ ?(?P<day>\d\d?)/(?P<year>\d{4}))"
)


def _framer(sample: bytes) -> Cutter | None:
    if b" by RouterOS " not in sample[:200] and not _PRINTED.search(sample[:4000]):
        return None
    today = None
    if found := _TODAY.search(sample):
        iso, name, day, year = (part.decode() for part in found.groups(b""))
        with suppress(ValueError):
            today = date.fromisoformat(iso) if iso else date(int(year), month_named(name), int(day))
    return partial(_complete_dates, today=today)


def _complete_dates(data: bytes, is_last: bool, today: date | None) -> Cut:
    buffer = Buffer(data)
    origins, ends = whole_lines(data, is_last)
    starts = buffer.skip_gap(origins, ends)
    marks = np.where(
        buffer.is_digit(starts) & buffer.is_digit(starts + 3), buffer.at(starts + 2), 0
    )
    lacks_date, lacks_year = marks == ord(":"), marks == ord("-")
    lacks_year &= buffer.at(starts + 5) == ord(" ")
    has_date = buffer.is_digit(starts + 5) & buffer.is_among(starts + 3, b"/0123456789")
    starts = np.where(lacks_date | lacks_year | has_date, starts, origins)

    months = 10 * (buffer.at(starts) & 15).astype(np.int64) + (buffer.at(starts + 1) & 15)
    if today:
        fronts = [f"{today.year - (month > today.month)}-" for month in range(13)]
        fronts += [f"{today} ", ""]
    else:  # a month's name stands for its number, and the year is found as for any log
        fronts = ["", *(f"{date(2000, month, 1):%b} " for month in range(1, 13)), "", ""]
        starts = starts + 3 * (lacks_year & (months > 0) & (months < 13))
    choices = np.where(lacks_year & (months < 13), months, np.where(lacks_date, 13, 14))
    parts = pa.array(fronts, pa.binary()).take(choices), buffer.strings(starts, ends).view("binary")
    lines = pc.binary_join_element_wise(*parts, b"\n", b"").view(pa.string())
    joined, _, stops = Buffer.of(lines)
    used = min(int(ends.max(initial=-1)) + 1, len(data))
    return Cut(joined.bytes[: stops.max(initial=0)].tobytes(), origins, used)


FORMATS = (
    Prefix(
        name="MikroTik",
        cue=r"[a-z][\w-]*,[a-z]",
        place="text",
        pattern=r"(?=[\w,-]+\s)(?:(?:\S+,)?(?P<severity>critical)|(?:\S+,)?(?P<severity2>error)"
        r"|(?:\S+,)?(?P<severity3>warning|info|debug))\b",
        reach=(" ", 1),
        keeps_text=True,
        samples=(
            Sample(f"2025-03-04T10:20:30+00:00 r1 {_DOWN}", _DOWN, 6),
            Sample("Mar  4 10:20:30 r1 system,error,critical no fan", "system,…no fan", 2),
            Sample(f"Mar/04/2025 10:20:30 {_DOWN}", _DOWN, 6, False),
        ),
    ),
    Framed(
        name="MikroTik's `/log print`",
        framer=_framer,
        headers=r"\[\w+@[^\]]+\] (?:/\w+)*> ?",
        samples=(
            Sample(f"# 2025-03-04 12:00:00 by RouterOS 7.16\n 10:20:30 {_DOWN}", _DOWN, 6, False),
            Sample(
                f"# 2026-01-09 12:00:00 by RouterOS 7.16\n 03-04 10:20:30 {_DOWN}", _DOWN, 6, False
            ),
            Sample(f"# mar/ 4/2025 12:00: 0 by RouterOS 6.49\n10:20:30 {_DOWN}", _DOWN, 6, False),
            Sample(f"[admin@r1] > /log print\n  mar/04 10:20:30 {_DOWN}", _DOWN, 6, False),
            Sample(f" 03-04 10:20:30 {_DOWN}", _DOWN, 6, False),
        ),
    ),
)
