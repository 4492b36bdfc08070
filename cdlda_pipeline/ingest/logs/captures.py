"""The lines that a device or a terminal prints around a log."""

import re

from ..formats import CATALOGUE
from ..stamps import MONTH, WEEKDAY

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
    | <[A-Za-z][\w.-]*>\ ?(?:(?:dis|scr|quit|sys).*)?$
    | \[[~*]?[A-Za-z][\w.-]*\](?:dis.*)?$ | \{(?:master|backup|primary).*\}$
    | (?:show|display)\ (?:log|clock|trap).*
    | --\ (?:Logs\ begin|Journal\ begins|Boot\ |Reboot|No\ entries)
    | Last\ switch-over\  | Load\ for\ five\ secs | Time\ source\ is\  | !Command:
    | \s*<?-+\ ?\(?[Mm]ore\b.{0,8}-+>?\s*$ | [=~-]{8,} | \#(?:\ |\#|[A-Za-z-]+:|$)
    """,
    re.VERBOSE,
)
_OF_FORMATS = re.compile("|".join(entry.headers for entry in CATALOGUE if entry.headers))


def is_known_header(line: str) -> bool:
    """Whether this is a prompt, a clock, a ruler, a comment or the like."""
    return bool(_SINGLE_LINES.match(line) or _OF_FORMATS.match(line) or clock_line(line))


def clock_line(line: str) -> re.Match[str] | None:
    """The parts of a line that shows a device's clock and nothing else."""
    return next(filter(None, (pattern.match(line) for pattern in _CLOCK_LINES)), None)
