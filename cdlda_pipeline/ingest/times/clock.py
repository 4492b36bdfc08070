"""Stamps as written become moments in UTC."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...settings.input import InputSettings, zone_named
from ..batch import Batch, Entries, Role
from ..clearing import unpack_stamps
from ..stamps import DAY, NO_OFFSET, SECOND, Form, civil_days, day_of_year
from .date_order import is_unordered, put_in_order, settle_order
from .preamble import Preamble
from .years import MODIFICATION_TIME, Anchor, Extent, NewYears, Turns, named_anchor
from .zones import Zones

FIRST_YEAR, LAST_YEAR = 1995, 2099  # unset clocks start in 1970, 1980 or 1993
ASSUMED_ORIGIN = datetime(2000, 1, 1, tzinfo=UTC)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_EARLIEST, _LATEST = (
    (datetime(year, 1, 1, tzinfo=UTC) - _EPOCH) // _MICROSECOND
    for year in (FIRST_YEAR, LAST_YEAR + 1)
)
_STRAY_DAYS = 30
_STRAY_DAYS_WITH_YEAR = 2 * 365


@dataclass(frozen=True)
class ClockState:
    """What a clock has learnt from the lines so far."""

    first_year: int | None = None
    turns: Turns = field(default_factory=Turns)
    date_order: str | None = None
    is_relative: bool | None = None
    is_newest_first: bool | None = None
    latest: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Origin:
    """What is known of a file besides its bytes."""

    name: Path
    modified: datetime
    year: int | None = None  # as an earlier `modified` gave it; a touch or a copy moves no year


class Clock:
    """The clock of one file, which sees its stamps in line order.

    `reread(thinned)` reads the file again, for what only the whole of it can settle.
    What is assumed goes into `notes`.
    """

    def __init__(
        self,
        file: Origin,
        settings: InputSettings,
        preamble: Preamble,
        reread: Callable[[bool], Iterator[Batch]],
        state: ClockState,
    ) -> None:
        self.notes: list[str] = []
        self.guessed_year = file.year  # if it rests on the modification time
        self._file, self._settings, self._preamble, self._reread = file, settings, preamble, reread
        self._zones = Zones(settings, preamble.zone, self.notes)
        self._zones.latest, self._zones.is_newest_first = dict(state.latest), state.is_newest_first
        self._new_years = NewYears(state.turns)
        self._first_year = state.first_year
        self._settled_order = settings.date_order or state.date_order
        self._is_relative = True if settings.time_origin else state.is_relative

    @property
    def state(self) -> ClockState:
        """What a clock needs to go on from here. It may be shown the last message again."""
        return ClockState(
            self._first_year,
            self._new_years.state,
            self._settled_order,
            self._is_relative,
            self._zones.is_newest_first,
            dict(self._zones.latest),
        )

    def resolve(self, stamps: np.ndarray, sources: pa.Array) -> tuple[np.ndarray, np.ndarray]:
        """Microseconds since 1970 in UTC, and the role of each record: a message, or why not."""
        if is_unordered(stamps).any():
            stamps = put_in_order(stamps, self._date_order)
        form = stamps["form"].copy()
        roles = _first_verdicts(stamps)
        is_civil = (form == Form.CIVIL) & (roles == Role.MESSAGE)
        days, exists = civil_days(self._years(stamps, is_civil), stamps["month"], stamps["day"])
        roles[is_civil & ~exists] = Role.NO_SUCH_DATE
        is_civil &= exists

        moments = stamps["micros"] + np.where(is_civil, days * DAY, 0)
        has_offset = stamps["offset"] != NO_OFFSET
        moments -= np.where(is_civil & has_offset, stamps["offset"], 0).astype(np.int64) * SECOND
        if (is_local := is_civil & ~has_offset).any():
            if stamps["by_collector"].any():
                sources = pc.if_else(stamps["by_collector"].copy(), "", sources)
            moments[is_local] = self._zones.to_utc(
                moments[is_local], stamps["zone"][is_local], sources.filter(is_local)
            )
        roles[(roles == Role.MESSAGE) & (moments >= _LATEST)] = Role.NO_SUCH_DATE
        is_unset = moments < _EARLIEST
        if (is_relative := form == Form.RELATIVE).any() and self._counts_from_origin(form):
            moments[is_relative] += self._origin
            is_unset &= ~is_relative
        roles[(roles == Role.MESSAGE) & is_unset] = Role.UNSET_CLOCK
        if ((stamps["year"] == 2000) & (stamps["month"] == 1) & (roles == Role.MESSAGE)).any():
            self.notes.append("Times in January 2000 may come from a clock that was not set.")
        if (stamps["unsynced"] & (roles == Role.MESSAGE)).any():
            self.notes.append("Times marked * come from a clock that was not set or synchronized.")
        return moments, roles

    def clear_times(self, entries: Entries, raised: np.ndarray) -> pa.Array:
        """When each alarm ended; null where that is not given, or lies before its start."""
        column, of = entries.fields["cleared"], pa.timestamp("us", tz="UTC")
        if column.null_count == len(column):
            return pa.nulls(len(column), of)
        rows, stamps = unpack_stamps(column.combine_chunks())
        sources = entries.fields["source"].combine_chunks().take(rows)
        ends = np.full(len(raised), np.iinfo(np.int64).min)
        ends[rows] = self._ends(stamps, raised[rows], sources)
        return pa.array(ends, of, mask=(ends < raised) | (ends >= _LATEST))

    def _ends(self, stamps: np.ndarray, raised: np.ndarray, sources: pa.Array) -> np.ndarray:
        if is_unordered(stamps).any():
            stamps = put_in_order(stamps, self._date_order)
        form, month, day = stamps["form"], stamps["month"], stamps["day"]
        years = (raised - DAY).astype("M8[us]").astype("M8[Y]").astype(np.int64) + 1970
        years += civil_days(years, month, day)[0] < raised // DAY - 1
        days, exists = civil_days(np.where(stamps["year"], stamps["year"], years), month, day)
        is_civil = (form == Form.CIVIL) & exists & (stamps["micros"] >= 0) & (days > 0)
        ends = np.where(is_civil, stamps["micros"] + days * DAY, -1)
        has_offset = stamps["offset"] != NO_OFFSET
        ends -= np.where(is_civil & has_offset, stamps["offset"], 0).astype(np.int64) * SECOND
        if (is_local := is_civil & ~has_offset).any():
            zones = Zones(self._settings, self._preamble.zone, [])  # ends are in no line order
            ends[is_local] = zones.to_utc(
                ends[is_local], stamps["zone"][is_local], sources.filter(is_local)
            )
        ends = np.where(form == Form.EPOCH, stamps["micros"], ends)
        if self._is_relative:
            ends = np.where(form == Form.RELATIVE, stamps["micros"] + self._origin, ends)
        return np.where(form == Form.LASTED, raised + stamps["micros"], ends)

    @cached_property
    def _date_order(self) -> str:
        if self._settled_order:
            return self._settled_order
        order, is_settled = settle_order(self._reread(False), self.notes)
        self._settled_order = order if is_settled else None
        return order

    def _counts_from_origin(self, forms: np.ndarray) -> bool:
        """Among real times, a few small numbers are an unset clock."""
        if self._is_relative is None:
            self._is_relative = bool(
                2 * np.sum(forms == Form.RELATIVE) > np.sum(forms != Form.NONE)
            )
        return bool(self._is_relative)

    @cached_property
    def _origin(self) -> int:
        origin = self._settings.time_origin or ASSUMED_ORIGIN
        if not self._settings.time_origin:
            self.notes.append(
                f"Times are relative seconds; the origin {origin:%Y-%m-%dT%H:%M:%SZ} was assumed. "
                "Else set input.time_origin."
            )
        if origin.tzinfo is None:
            origin = origin.replace(tzinfo=zone_named(self._settings.timezone or "UTC"))
        return (origin - _EPOCH) // _MICROSECOND

    def _years(self, stamps: np.ndarray, is_civil: np.ndarray) -> np.ndarray:
        years = stamps["year"].astype(np.int64)
        if (lacks_year := is_civil & (years == 0)).any():
            if self._first_year is None:
                self._first_year = self._choose_year(stamps.compress(is_civil))
            yearless = stamps if lacks_year.all() else stamps.compress(lacks_year)
            years[lacks_year] = self._first_year + self._new_years.count(yearless)
            if self._new_years.went_back:
                self.notes.append(
                    "Dates without a year go back by over a month; the year was kept."
                )
        return years

    def _choose_year(self, stamps: np.ndarray) -> int:
        dated, first = stamps[stamps["year"] >= FIRST_YEAR], stamps[np.argmin(stamps["year"])]
        if year := self._settings.year:
            starts_in_december = stamps[0]["year"] == year and stamps[0]["month"] == 12
            return year + int(starts_in_december and first["month"] == 1)
        anchor = self._anchor(dated)
        if isinstance(anchor, int):
            year, origin = anchor, "the file's name"
        elif self.guessed_year and MODIFICATION_TIME in anchor.origin:
            year, origin = self.guessed_year, anchor.origin
        else:
            sampled = (_yearless(batch.entries.stamps) for batch in self._reread(True))
            extent = Extent.of(chain([np.atleast_1d(first)], sampled))  # a sample may hold none
            year, origin = extent.first_year(anchor), anchor.origin
            self.guessed_year = year if MODIFICATION_TIME in origin else None
        self.notes.append(f"The year {year} was taken from {origin}; else set input.year.")
        return year

    def _anchor(self, dated: np.ndarray) -> Anchor | int:
        header = self._preamble.anchor
        if header and self._preamble.is_dated:
            return header
        if named := named_anchor(self._file.name, self._file.modified):
            return named
        if len(dated):
            days = np.median(civil_days(dated["year"], dated["month"], dated["day"])[0])
            return Anchor(datetime(1970, 1, 1) + timedelta(days), False, "the file's other lines")
        return header or Anchor(self._file.modified, True, f"the file's {MODIFICATION_TIME}")


def _yearless(stamps: np.ndarray) -> np.ndarray:
    is_usable = (stamps["form"] == Form.CIVIL) & (_first_verdicts(stamps) == Role.MESSAGE)
    return stamps.compress(is_usable & (stamps["year"] == 0))


def _first_verdicts(stamps: np.ndarray) -> np.ndarray:
    """What can be said against each stamp before its year is known."""
    roles = np.zeros(len(stamps), np.uint8)
    is_civil = stamps["form"] == Form.CIVIL
    exists = civil_days(2000, stamps["month"], stamps["day"])[1] & (stamps["micros"] >= 0)
    exists &= stamps["year"] <= LAST_YEAR
    roles[stamps["form"] == Form.NONE] = Role.BAD_TIME
    roles[is_civil & ~exists] = Role.NO_SUCH_DATE
    is_early = is_civil & exists & (stamps["year"] != 0) & (stamps["year"] < FIRST_YEAR)
    roles[is_early | _is_stray(stamps, is_civil & exists & ~is_early)] = Role.UNSET_CLOCK
    return roles


def _is_stray(stamps: np.ndarray, is_usable: np.ndarray) -> np.ndarray:
    """Dates on which unset clocks start, where the lines before and after are far from them."""
    year, month, day = stamps["year"], stamps["month"], stamps["day"]
    is_start = (day == 1) & ((month == 1) | ((month == 3) & stamps["unsynced"]))
    is_suspect = is_usable & (is_start | ((year == 2000) & (month == 1)))
    suspects, others = np.flatnonzero(is_suspect), np.flatnonzero(is_usable & ~is_suspect)
    if not len(suspects) or not len(others):
        return np.zeros(len(stamps), bool)
    places, these = others.searchsorted(suspects), stamps[suspects]
    is_fresh = these["micros"] < np.where(these["unsynced"], DAY // 2, DAY // 24)
    for neighbours in (stamps[others.take(at, mode="clip")] for at in (places - 1, places)):
        days = day_of_year(these) - day_of_year(neighbours)
        years = these["year"].astype(np.int64) - neighbours["year"]
        # A clock that loses its synchronization does not jump by days as well.
        most_days = np.where(these["unsynced"] & ~neighbours["unsynced"], 1, _STRAY_DAYS)
        is_far = np.minimum(np.abs(days), 366 - np.abs(days)) > most_days
        is_suspect[suspects] &= np.where(
            (these["year"] > 0) & (neighbours["year"] > 0),
            np.abs(days + 365 * years) > _STRAY_DAYS_WITH_YEAR,
            (these["year"] == 2000) | (is_far & is_fresh),
        )
    return is_suspect
