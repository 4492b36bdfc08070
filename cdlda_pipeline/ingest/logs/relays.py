"""Lines before whose own header a collector has put another."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..buffer import Buffer
from ..severities import NO_SEVERITY
from ..stamps import DAY, NO_OFFSET, SECOND, Form, day_of_year
from .heads import Heads, fill, read_heads

_CLOCK_REACH = 130
_LONGEST_DELAY = 600 * SECOND


def unwrap_relayed(
    buffer: Buffer, outer: Heads, ends: np.ndarray, later_clocks: np.ndarray
) -> Heads:
    """The heads, with what the device's own header says where a line has two.

    `later_clocks` is the first time of day in each text, or -1.
    """
    clocks = np.where(later_clocks < outer.text_starts + _CLOCK_REACH, later_clocks, -1)
    if (clocks < 0).all():
        return outer
    inner = read_heads(buffer, outer.text_starts, ends, clocks)
    is_relayed = _is_relayed(buffer, outer, inner) & (inner.text_starts < ends[inner.rows])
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
    stamps.put(rows, _better_stamps(stamps.take(rows), inner.stamps.compress(is_relayed)))
    severities[rows] = np.where(given == NO_SEVERITY, severities[rows], given)
    starts[rows] = inner.text_starts[is_relayed]
    is_bare = outer.is_bare.copy()
    is_bare[rows] = False
    return replace(
        outer,
        stamps=stamps,
        hosts=given_or(inner.hosts, outer.hosts),
        programs=given_or(inner.programs, outer.programs),
        mnemonics=given_or(inner.mnemonics, outer.mnemonics),
        severities=severities,
        text_starts=starts,
        is_bare=is_bare,
    )


def _is_relayed(buffer: Buffer, outer: Heads, inner: Heads) -> np.ndarray:
    """A program that prints a time of its own is told from a device by the words around it."""

    def is_tag(starts: np.ndarray) -> np.ndarray:
        return buffer.at(buffer.word_ends(starts) - 1) == ord(":")

    has_host = inner.hosts.is_valid().to_numpy(zero_copy_only=False)
    has_syslog_time = (inner.stamps["year"] == 0) | (inner.stamps["offset"] != NO_OFFSET)
    is_syslog = has_host & (has_syslog_time | is_tag(inner.text_starts))
    is_syslog &= ~is_tag(outer.text_starts[inner.rows])
    return inner.is_certain | is_syslog | (buffer.at(inner.text_starts) == ord("%"))


def _better_stamps(collector: np.ndarray, device: np.ndarray) -> np.ndarray:
    """The device's time where the collector's bears it out, and otherwise the collector's."""
    days = day_of_year(device) - day_of_year(collector)
    years = -np.round(days / 366).astype(np.int64)
    apart = (days + 366 * years) * DAY + device["micros"] - collector["micros"]
    states_zone = (device["offset"] != NO_OFFSET) | (device["zone"] != b"")
    agrees = np.abs(apart) <= np.where(states_zone & ~device["unsynced"], DAY, _LONGEST_DELAY)
    agrees &= (device["form"] == Form.CIVIL) & (collector["form"] == Form.CIVIL)

    year = np.where(collector["year"] > 0, collector["year"] + years, 0)
    agrees &= (
        (device["year"] == 0) | (device["year"] == year) | ((year == 0) & (device["year"] > 2000))
    )
    device["year"] = np.where(device["year"] > 0, device["year"], year)
    for name in ("offset", "zone"):
        device[name] = np.where(states_zone, device[name], collector[name])
    collector["by_collector"] = True
    collector.put(np.flatnonzero(agrees), device.compress(agrees))
    return collector
