"""Numbers and times in the words that the terminal and the report share."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache

_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))


def counted(number: int, noun: str) -> str:
    """`1 line`, `1,742 lines`, or `2 families`."""
    plural = f"{noun[:-1]}ies" if noun.endswith(("ly", "ry")) else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"


def times(number: int) -> str:
    """`once`, or `3 times`."""
    return "once" if number == 1 else f"{number:,} times"


def place(source: str, part: str | None) -> str:
    """A source, with its object if there is one: `leaf7 swp3`."""
    return f"{source} {part}" if isinstance(part, str) and part else source


def duration(length: timedelta) -> str:
    """The two largest units of a length, such as `2 h 5 min`: for tables. Prose uses `humanize`."""
    return _duration(int(length.total_seconds()))


@lru_cache(maxsize=1 << 12)
def _duration(seconds: int) -> str:
    parts: list[str] = []
    for unit, size in _UNITS:
        amount, seconds = divmod(seconds, size)
        if amount or parts:
            parts.append(f"{amount} {unit}" if amount else "")
    return " ".join(parts[:2]).strip() or "0 s"


def moment(time: datetime) -> str:
    """A time to the minute, or to the second if it falls inside a minute."""
    return time.isoformat(" ")[:19].removesuffix(":00")


def clock(time: datetime, start: datetime) -> str:
    """A time to the second, with its date unless that is the date of `start`."""
    day, hour = time.date(), time.time().isoformat("seconds")
    return hour if day == start.date() else f"{day} {hour}"


def percent(share: float) -> str:
    """A share, which is never rounded to nothing."""
    if 0 < share < 0.001:
        return "<0.1%"
    return f"{share:.1%}" if 0 < share < 0.1 else f"{share:.0%}"


def some_of(names: Sequence[str], total: int, most: int = 3) -> str:
    """`a, b, c and 4 more`, of `total` in all."""
    named = names[:most]
    return ", ".join(named) + (f" and {total - len(named):,} more" if total > len(named) else "")
