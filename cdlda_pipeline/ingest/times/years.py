"""The year of lines that give none. Today's date is never used."""

import calendar
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np

from ..stamps import day_of_year

MODIFICATION_TIME = "modification time"  # in the origin of an anchor that rests on it

_HALF_YEAR = 183
_DISORDER_DAYS = 30
_LEAP_DAY = 59
_MOST_EAST = timedelta(hours=14)  # how far a local clock can be ahead of UTC
_YEAR = r"(?P<year>199[5-9]|20\d\d)"
_NAMED_DATE = re.compile(
    rf"(?<!\d){_YEAR}(?P<gap>[-_./]?)(?P<month>0[1-9]|1[0-2])"
    r"(?:(?P=gap)(?P<day>[0-3]\d)(?:\d\d){0,3})?(?!\d)"
)
_NAMED_YEAR = re.compile(rf"(?<![A-Za-z\d]){_YEAR}(?![A-Za-z\d])")


@dataclass(frozen=True)
class Anchor:
    """A moment that is known to lie near the file's lines, or after them all."""

    moment: datetime
    is_end: bool
    origin: str


@dataclass(frozen=True)
class Turns:
    """How far the count of new years has come."""

    day: int | None = None  # of the year, on the last line
    turns: int = 0
    leap: tuple[int, int, int] = (0, 0, 0)  # the last step of over half a year: from, to, turns


class NewYears:
    """Counts the turns of the year along a file's lines."""

    def __init__(self, state: Turns | None = None) -> None:
        self.went_back = False  # by too much for disorder and too little for a new year
        self._day, self._turns, self._leap = astuple(state or Turns())

    @property
    def state(self) -> Turns:
        """What it takes to count on from here."""
        return Turns(self._day, self._turns, self._leap)

    def count(self, stamps: np.ndarray) -> np.ndarray:
        """How many years after the first line each of these next lines is."""
        days = day_of_year(stamps)
        before = np.append(days[0] if self._day is None else self._day, days[:-1])
        changes = np.zeros(len(days), np.int64)
        changes[0] = self._turns
        for row in np.flatnonzero(np.abs(days - before) > _HALF_YEAR):
            turns = self._turns_after(int(before[row]), int(days[row]))
            self._leap = (int(before[row]), int(days[row]), self._turns)
            changes[row] += turns - self._turns
            self._turns = turns
        self._day = int(days[-1])
        self.went_back |= bool(
            ((before - days > _DISORDER_DAYS) & (before - days <= _HALF_YEAR)).any()
        )
        return changes.cumsum()

    def _turns_after(self, left: int, reached: int) -> int:
        came_from, came_to, turns_then = self._leap
        if abs(left - came_to) <= 3 and abs(reached - came_from) <= 3:
            return turns_then  # back from a line whose clock is wrong, or that came late
        if reached < left:
            return self._turns + 1
        return self._turns - (reached - left > 365 - _DISORDER_DAYS)


@dataclass(frozen=True)
class Extent:
    """The stretch of time that a file covers, in years after its first line."""

    first: tuple[int, int, int, int]  # years, month, day, microseconds
    last: tuple[int, int, int, int]
    leap_years: frozenset[int]  # those that hold a 29 February

    @classmethod
    def of(cls, all_stamps: Iterable[np.ndarray]) -> "Extent":
        """The extent of a file's yearless stamps."""
        new_years, ends, leap_years = NewYears(), [], set()
        for stamps in filter(len, all_stamps):
            turns, days = new_years.count(stamps), day_of_year(stamps)
            leap_years |= set(turns[days == _LEAP_DAY].tolist())
            order = (turns * 366 + days) * (1 << 37) + stamps["micros"]
            for row in (order.argmin(), order.argmax()):
                month, day, micros = stamps[["month", "day", "micros"]][row].item()
                ends.append((int(turns[row]), month, day, micros))
        return cls(min(ends), max(ends), frozenset(leap_years))

    def first_year(self, anchor: Anchor) -> int:
        """The year of the first line that fits the anchor best."""
        latest = anchor.moment.year + 1 - self.first[0]
        years = range(latest, latest - self.last[0] + self.first[0] - 10, -1)
        possible = [y for y in years if all(calendar.isleap(y + t) for t in self.leap_years)]
        return min(possible or years, key=lambda year: self._misfit(year, anchor))

    def _misfit(self, year: int, anchor: Anchor) -> timedelta:
        first, last = (
            datetime(max(year + turns, 1), month, 1) + timedelta(day - 1, microseconds=micros)
            for turns, month, day, micros in (self.first, self.last)
        )
        if anchor.is_end and last > anchor.moment + _MOST_EAST:
            return timedelta.max
        return max(first - anchor.moment, anchor.moment - last, timedelta())


def modification_time(path: Path) -> datetime:
    """When the file was last written, in UTC."""
    return datetime.fromtimestamp(path.stat().st_mtime, UTC).replace(tzinfo=None)


def dates_in(text: str) -> Iterator[date]:
    """Dates such as 20240131, 2024-01-31 and 2024-01."""
    for found in _NAMED_DATE.finditer(text):
        if found["day"] or found["gap"]:
            with suppress(ValueError):
                yield date(int(found["year"]), int(found["month"]), int(found["day"] or 15))


def named_anchor(path: Path, modified: datetime) -> Anchor | int | None:
    """The date in a file's name or in folders named for dates, or else the year there."""
    folders = re.search(r"(?:/[\d_.-]+)*(?=(?:/[^/]+){1,2}$)", path.absolute().as_posix())
    for name in (path.name, folders[0] if folders else ""):
        if day := next(dates_in(name), None):
            return Anchor(datetime(day.year, day.month, day.day), False, "the file's name")
        year = _NAMED_YEAR.search(name)
        if year and int(year[0]) <= modified.year:
            return int(year[0])
    return None
