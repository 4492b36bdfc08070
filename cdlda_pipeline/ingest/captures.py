"""The lines that a device or a terminal prints around a log, and what they say of its time."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from .stamps import MONTH, MONTHS, WEEKDAY
from .years import Anchor, dates_in

# A section of settings and counters begins; it runs up to the log itself.
SECTION_START = re.compile(
    r"\s*(?:Syslog logging:|Logging (?:buffer configuration and contents|console:)"
    r"|(?:Log|Trap(?:ping)?) buffer(?::| conf)|Event Log \d+|Memory Log contents)",
    re.IGNORECASE,
)
SECTION_END = re.compile(r"Log Buffer(?: \(.*\))?:\s*$")

_DATE = rf"(?P<weekday>{WEEKDAY}) +(?P<month>{MONTH}) +(?P<day>\d\d?)"
_TIME = r"(?P<hour>\d\d):(?P<minute>\d\d):\d\d(?:\.\d+)?(?: +(?P<zone>[A-Za-z]{2,8}))?"
_CLOCK_LINES = (
    re.compile(rf"(?:!Time: )?{_DATE} +{_TIME}(?: +(?P<year>\d{{4}}))?\s*$"),
    re.compile(rf"(?:.*[Tt]ime source.*, )?[*.]?{_TIME} +{_DATE} +(?P<year>\d{{4}})\s*$"),
)
_SINGLE_LINES = re.compile(
    r"""
      [\w./:@()~*-]+\ ?[#>]\ ?(?:(?:sh|dis|term|exit|en|more|admin)\w*\b.*)?$   # a prompt
    | <[A-Za-z][\w.-]*>.*$ | \[[~*]?[A-Za-z][\w.-]*\](?:dis.*)?$ | \{(?:master|backup|primary).*\}$
    | (?:show|display)\ (?:log|clock|trap).*
    | --\ (?:Logs\ begin|Journal\ begins|Boot\ |Reboot|No\ entries)
    | Last\ switch-over\  | Load\ for\ five\ secs | Time\ source\ is\  | !Command:
    | \s*<?-+\ ?\(?[Mm]ore\b.{0,8}-+>?\s*$ | [=~-]{8,} | \#(?:\ |\#|[A-Za-z-]+:|$)
    """,
    re.VERBOSE,
)


def is_known_header(line: str) -> bool:
    """Whether this is a prompt, a clock, a ruler, a comment or the like."""
    return bool(_SINGLE_LINES.match(line) or _clock_line(line))


def _clock_line(line: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.match(line) for pattern in _CLOCK_LINES)), None)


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
            if clock := _clock_line(line):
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
                origin = "the weekday in the file's header and its modification time"
                return Anchor(moment, True, origin)
    return None
