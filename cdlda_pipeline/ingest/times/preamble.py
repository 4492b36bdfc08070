"""What the lines above a log say of its year and zone."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from ..logs.captures import clock_line
from ..stamps import MONTHS
from .years import MODIFICATION_TIME, Anchor, dates_in


@dataclass(frozen=True)
class Preamble:
    """What a file's header lines say."""

    anchor: Anchor | None = None
    zone: str | None = None
    is_dated: bool = False  # the anchor's year is stated, not worked out from a weekday

    @classmethod
    def of(cls, header_lines: Iterable[str], modified: datetime) -> "Preamble":
        """Read the device's clock if the header shows it, and otherwise any date in a comment."""
        comment = cls()
        for line in header_lines:
            if clock := clock_line(line):
                return cls(_clock_anchor(clock, modified), clock["zone"], bool(clock["year"]))
            if not comment.anchor and line[:1] in "#=-" and (day := next(dates_in(line), None)):
                moment = datetime(day.year, day.month, day.day, 23, 59)
                comment = cls(Anchor(moment, "PuTTY" in line, "the file's header"), None, True)
        return comment


def _clock_anchor(clock: re.Match[str], modified: datetime) -> Anchor | None:
    month = MONTHS.index(clock["month"][:3].lower()) + 1
    rest = [int(clock[part]) for part in ("day", "hour", "minute")]
    for year in [int(clock["year"])] if clock["year"] else range(modified.year + 1, 1994, -1):
        with suppress(ValueError):
            moment = datetime(year, month, rest[0], rest[1], rest[2])
            if clock["year"]:
                return Anchor(moment, True, "the file's header") if 1994 < year < 2100 else None
            weekday = "MonTueWedThuFriSatSun".index(clock["weekday"][:3]) // 3
            if moment.weekday() == weekday and moment <= modified + timedelta(days=1):
                origin = f"the weekday in the file's header and its {MODIFICATION_TIME}"
                return Anchor(moment, True, origin)
    return None
