"""Lines before whose own header a collector has put another."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer
from ..severities import NO_SEVERITY
from ..stamps import DAY, NO_OFFSET, SECOND, Form, day_of_year
from .heads import Heads, fill, read_heads

_CLOCK_REACH = 130
_LONGEST_DELAY = 600 * SECOND
_ZONE_STEP, _WIDEST_ZONE = 1800 * SECOND, 14 * 3600 * SECOND
_PROMPT_DELAY = 60 * SECOND  # within which a shipper that is not behind reads a line
_FIRST_SET_EPOCH = 10**9 * SECOND  # 2001


def inner_heads(
    buffer: Buffer, starts: np.ndarray, ends: np.ndarray, clocks: np.ndarray
) -> Heads | None:
    """The headers with which texts begin. `clocks` is the first time of day in each, or -1."""
    rows = np.flatnonzero((clocks >= 0) & (clocks < starts + _CLOCK_REACH))
    rows = rows[~_is_no_header(buffer, starts[rows], clocks[rows])]
    if not len(rows):
        return None
    heads = read_heads(buffer, starts[rows], ends[rows], clocks[rows])
    heads = replace(heads, rows=rows[heads.rows])
    return heads.where(heads.text_starts < ends[heads.rows])


def _is_no_header(buffer: Buffer, starts: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    """Fields and a program's tag before the time. Each would cost the grammar an outline."""
    after = buffer.after_marks(starts, clocks, "|{(=[", 1)
    mark = np.where(after < 0, 0, buffer.at(after - 1))
    is_fortinet = (buffer.at(clocks - 3) == ord("=")) | (buffer.at(clocks - 2) == ord("="))
    is_fields = np.isin(mark, list(b"|{(")) | ((mark == ord("=")) & ~is_fortinet)
    is_tag = (mark == ord("[")) & (after > starts + 1) & (buffer.at(after - 2) > ord(" "))
    return is_fields | is_tag | (buffer.at(starts + 1) == ord(","))


def unwrap_relayed(
    buffer: Buffer, outer: Heads, ends: np.ndarray, later_clocks: np.ndarray
) -> Heads:
    """The heads, with what the device's own header says where a line has two.

    `later_clocks` is the first time of day in each text, or -1.
    """
    if not (inner := inner_heads(buffer, outer.text_starts, ends, later_clocks)):
        return outer
    has_program = outer.programs.is_valid().to_numpy(zero_copy_only=False)
    is_relayed = is_from_device(buffer, inner, outer.text_starts, has_program)
    if not is_relayed.any():
        return outer

    def given_or(device: pa.Array, collector: pa.Array) -> pa.Array:
        is_given = is_relayed & device.is_valid().to_numpy(zero_copy_only=False)
        where = np.zeros(len(collector), bool)
        where[inner.rows[is_given]] = True
        return fill(collector, where, device.filter(is_given)) if is_given.any() else collector

    rows, given = inner.rows[is_relayed], inner.severities[is_relayed]
    stamps, severities, starts = (
        outer.stamps.copy(),
        outer.severities.copy(),
        outer.text_starts.copy(),
    )
    stamps.put(rows, better_stamps(stamps.take(rows), inner.stamps.compress(is_relayed)))
    severities[rows] = np.where(given == NO_SEVERITY, severities[rows], given)
    starts[rows] = inner.text_starts[is_relayed]
    is_bare, is_keyed = outer.is_bare.copy(), outer.is_keyed.copy()
    is_bare[rows], is_keyed[rows] = False, inner.is_keyed[is_relayed]
    return replace(
        outer,
        stamps=stamps,
        hosts=given_or(inner.hosts, outer.hosts),
        programs=given_or(inner.programs, outer.programs),
        mnemonics=given_or(inner.mnemonics, outer.mnemonics),
        severities=severities,
        text_starts=starts,
        is_bare=is_bare,
        is_keyed=is_keyed,
    )


def is_from_device(
    buffer: Buffer, inner: Heads, starts: np.ndarray, has_program: np.ndarray
) -> np.ndarray:
    """A program that prints a time of its own is told from a device by the words around it."""
    tag_ends, has_program = buffer.word_ends(inner.text_starts), has_program[inner.rows]
    has_tag = buffer.at(tag_ends - 1) == ord(":")
    hosts, is_yearless = inner.hosts.fill_null(""), inner.stamps["year"] == 0
    is_word = pc.ascii_is_alpha(hosts).to_numpy(False) & has_program & ~is_yearless
    has_tag &= ~is_word | (buffer.at(tag_ends - 2) == ord("]"))
    is_doubtful = inner.is_doubtful | pc.ascii_is_decimal(hosts).to_numpy(False)
    has_syslog_time = is_yearless | ((inner.stamps["offset"] != NO_OFFSET) & ~is_doubtful)
    is_syslog = inner.hosts.is_valid().to_numpy(False) & (
        has_tag | (has_syslog_time & ~has_program)
    )
    is_syslog &= buffer.at(buffer.word_ends(starts[inner.rows]) - 1) != ord(":")
    return inner.is_certain | is_syslog | (buffer.at(inner.text_starts) == ord("%"))


def better_stamps(collector: np.ndarray, device: np.ndarray, is_late: bool = False) -> np.ndarray:
    """The device's time where the collector's bears it out, and otherwise the collector's.

    A collector that `is_late` may have got the line at any time after it was written.
    """
    if not device["form"].any():
        return collector
    is_absolute = (device["form"] == Form.EPOCH) & (device["micros"] > _FIRST_SET_EPOCH)
    is_absolute |= collector["form"] == Form.NONE
    if is_absolute.all():
        return device
    chosen, device = _as_civil(collector), device.copy()
    days = day_of_year(device) - day_of_year(chosen)
    years = -np.round(days / 366).astype(np.int64)
    apart = (days + 366 * years) * DAY + device["micros"] - chosen["micros"]
    states_zone = (device["offset"] != NO_OFFSET) | (device["zone"] != b"")
    agrees = np.abs(apart) <= np.where(states_zone & ~device["unsynced"], DAY, _LONGEST_DELAY)
    are_dates = (device["form"] == Form.CIVIL) & (chosen["form"] == Form.CIVIL)

    year = np.where(chosen["year"] > 0, chosen["year"] + years, 0)
    agrees &= are_dates & (
        (device["year"] == 0) | (device["year"] == year) | ((year == 0) & (device["year"] > 2000))
    )
    for name in ("offset", "zone"):
        device[name] = np.where(agrees & ~states_zone, chosen[name], device[name])
    if is_late and not agrees.all():
        is_set = are_dates & ~device["unsynced"] & ((device["year"] == 0) | (device["year"] > 2000))
        _infer_offsets(device, chosen, apart, is_set & ~agrees & ~states_zone)
        year -= (apart > DAY) & (year > 0)
        agrees |= is_set
    device["year"] = np.where(device["year"] > 0, device["year"], year)
    chosen["by_collector"] |= device["form"] != Form.NONE
    chosen.put(np.flatnonzero(agrees | is_absolute), device.compress(agrees | is_absolute))
    return chosen


def _as_civil(stamps: np.ndarray) -> np.ndarray:
    """A copy, with dates in UTC for the epochs."""
    stamps = stamps.copy()
    if (is_epoch := stamps["form"] == Form.EPOCH).any():
        some = stamps.compress(is_epoch)
        days, some["micros"] = np.divmod(some["micros"], DAY)
        distinct = np.arange(days.min(), days.max() + 1).astype("M8[D]")
        months, days = distinct.astype("M8[M]"), days - days.min()
        some["day"] = ((distinct - months).astype(np.int64) + 1)[days]
        years, months = np.divmod(months.astype(np.int64), 12)
        some["year"], some["month"] = (years + 1970)[days], (months + 1)[days]
        some["form"], some["offset"] = Form.CIVIL, 0
        stamps.put(np.flatnonzero(is_epoch), some)
    return stamps


def _infer_offsets(
    device: np.ndarray, collector: np.ndarray, apart: np.ndarray, is_open: np.ndarray
) -> None:
    """Where most lines are whole half hours from the collector's time, that is their zone."""
    shifts = np.round(apart / _ZONE_STEP).astype(np.int64) * _ZONE_STEP
    fits = is_open & (np.abs(apart - shifts) <= _PROMPT_DELAY) & (np.abs(shifts) <= _WIDEST_ZONE)
    fits &= collector["offset"] != NO_OFFSET
    if 2 * fits.sum() > is_open.sum():
        device["offset"][fits] = collector["offset"][fits] + shifts[fits] // SECOND
