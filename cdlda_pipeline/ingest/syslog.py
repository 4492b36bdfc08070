"""Syslog lines of all vendors, a block at a time."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .batch import Entries, field_table
from .buffer import Buffer, null_if_empty
from .cells import read_severities
from .headers import HEADER_LAYOUT, Style, header_layout
from .stamps import DAY, NO_OFFSET, SECOND, Form, day_of_year, read_stamps
from .tags import NO_SEVERITY, read_tags

_CLOCK_REACH = 250  # how far into a line its time may stand
_RELAYED_CLOCK_REACH = 130
_MOST_WORDS = 10  # of a header, after its time
_RELAY_DELAY = 600 * SECOND
_STRUCTURED_DATA = r'^(?P<data>(?:\[[^\s\]="]+(?: +[^\s\]="]+="(?:[^"\\]|\\.)*")* *\])+)(?:\s|$)'


@dataclass(frozen=True)
class _Heads:
    """The headers of some of a block's lines. Later steps fill in the arrays."""

    rows: np.ndarray
    stamps: np.ndarray
    hosts: pa.Array
    programs: pa.Array
    labels: pa.Array  # RFC 5424's message id, where it is a mnemonic
    severities: np.ndarray
    text_starts: np.ndarray
    is_certain: np.ndarray


def read_syslog(buffer: Buffer, starts: np.ndarray, ends: np.ndarray, kind: str) -> Entries:
    """The entries among these lines; `rows` are places in `starts`."""
    clocks = _find_clocks(buffer)
    heads = _read_heads(buffer, starts, ends, clocks, _CLOCK_REACH)
    starts, ends = starts[heads.rows], ends[heads.rows]
    hosts = _unwrap_relayed(buffer, heads, ends, clocks)

    programs, severities = read_tags(buffer, heads.text_starts)
    texts = pc.ascii_rtrim_whitespace(buffer.strings(heads.text_starts, ends))
    if heads.labels.null_count < len(texts):
        texts = pc.coalesce(pc.binary_join_element_wise(heads.labels, texts, ": "), texts)
    if heads.programs.null_count < len(texts):
        programs = pc.coalesce(heads.programs, programs)
    severities = np.where(severities == NO_SEVERITY, heads.severities, severities)
    headers = buffer.strings(starts, heads.text_starts)
    fields = field_table(hosts, kind, headers, texts, severities, programs)
    return Entries(heads.rows, heads.stamps, fields)


def _find_clocks(buffer: Buffer) -> np.ndarray:
    """The first colon of everything that looks like a time of day, and a last one far away."""
    colons = np.flatnonzero(buffer.bytes == ord(":"))
    hours = colons - 1 - buffer.is_digit(colons - 2)
    hours = hours[buffer.is_among(hours - 1, b' \tT=_-"') & buffer.is_digit(hours)]
    colons = hours + 1 + buffer.is_digit(hours + 1)
    is_clock = (buffer.at(colons) == ord(":")) & buffer.is_digit(colons + 2)
    return np.append(colons[is_clock & ~buffer.is_digit(colons + 3)], 1 << 40)


def _read_heads(
    buffer: Buffer, starts: np.ndarray, ends: np.ndarray, clocks: np.ndarray, reach: int
) -> _Heads:
    clock = clocks[clocks.searchsorted(starts)]
    rows = np.flatnonzero(clock < np.minimum(ends, starts + reach))
    layouts = _find_layouts(buffer, starts[rows], clock[rows], ends[rows])
    is_header = layouts["style"] > Style.UNFINISHED
    if not is_header.all():
        rows, layouts = rows[is_header], layouts[is_header]
    starts, ends = starts[rows], ends[rows]

    stamps = read_stamps(buffer, starts, layouts["stamp"])
    stamps["unsynced"] = layouts["unsynced"]
    priorities = buffer.numbers(starts, layouts["priority"])
    severities = np.where(layouts["priority"]["width"] > 0, priorities & 7, NO_SEVERITY)
    text_starts = np.minimum(starts + layouts["length"], ends)
    hosts = buffer.field(starts, layouts["host"])
    programs = labels = pa.nulls(len(rows), pa.string())
    if (is_5424 := layouts["style"] == Style.RFC5424).any():
        some_programs, some_labels, text_starts[is_5424] = _read_5424(
            buffer, text_starts[is_5424], ends[is_5424]
        )
        programs, labels = (
            _fill(programs, is_5424, some_programs),
            _fill(labels, is_5424, some_labels),
        )
    if (is_keyed := layouts["style"] == Style.KEYED).any():
        lines = buffer.strings(starts[is_keyed], ends[is_keyed])
        names, stamps["offset"][is_keyed], levels = _read_keys(lines)
        hosts = _fill(hosts, is_keyed, names)
        severities[is_keyed] = np.where(levels == NO_SEVERITY, severities[is_keyed], levels)
    text_starts = _skip_gap(buffer, text_starts, ends)
    return _Heads(
        rows, stamps, hosts, programs, labels, severities, text_starts, layouts["is_certain"]
    )


def _find_layouts(
    buffer: Buffer, starts: np.ndarray, clocks: np.ndarray, ends: np.ndarray
) -> np.ndarray:
    """Show the grammar as few words as will do: the fewer, the more lines share an outline."""
    stops = buffer.word_ends(clocks)
    goes_on = (stops < ends) & (buffer.at(stops - 1) != ord(":"))
    stops = np.where(goes_on, buffer.word_ends(stops + 1), stops)
    layouts = buffer.layouts(starts, stops + 1, header_layout, HEADER_LAYOUT)
    for _ in range(_MOST_WORDS):
        more = np.flatnonzero((layouts["style"] == Style.UNFINISHED) & (stops < ends))
        if not len(more):
            break
        stops[more] = buffer.word_ends(stops[more] + 1)
        longer = buffer.layouts(starts[more], stops[more] + 1, header_layout, HEADER_LAYOUT)
        layouts.put(more, longer)
    return layouts


def _skip_gap(buffer: Buffer, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Pass the blanks and the lone colon between a header and its text."""
    starts, moving = starts.copy(), np.arange(len(starts))
    for _ in range(_MOST_WORDS):
        at = starts[moving]
        byte = buffer.at(at)
        is_gap = (byte <= ord(" ")) | ((byte == ord(":")) & (buffer.at(at + 1) == ord(" ")))
        moving = moving[is_gap & (at < ends[moving]) & (byte != 0x1B)]
        starts[moving] += 1
    return starts


def _fill(whole: pa.Array, where: np.ndarray, values: pa.Array) -> pa.Array:
    return values if where.all() else pc.replace_with_mask(whole, pa.array(where), values)


def _read_5424(
    buffer: Buffer, host_ends: np.ndarray, ends: np.ndarray
) -> tuple[pa.Array, pa.Array, np.ndarray]:
    """The application, the mnemonic and the start of the message."""
    bounds = [host_ends]
    for _ in ("application", "process", "message id"):
        bounds.append(np.minimum(buffer.word_ends(bounds[-1] + 1), ends))
    first, _, third, data = (np.minimum(bound + 1, ends) for bound in bounds)
    is_nil = (bounds[1] - first == 1) & (buffer.at(first) == ord("-"))
    programs = null_if_empty(buffer.strings(first, np.where(is_nil, first, bounds[1])))

    lengths = ((buffer.at(data) == ord("-")) & (buffer.at(data + 1) <= ord(" "))).astype(np.int64)
    if (has_data := buffer.at(data) == ord("[")).any():
        found = pc.extract_regex(buffer.strings(data[has_data], ends[has_data]), _STRUCTURED_DATA)
        lengths[has_data] = pc.binary_length(pc.struct_field(found, 0)).fill_null(0).to_numpy()
    texts = _skip_gap(buffer, data + lengths, ends)
    texts += 3 * ((buffer.at(texts) == 0xEF) & (buffer.at(texts + 1) == 0xBB))  # a byte-order mark

    # Junos gives its mnemonic as the message id; without it, different events could share a text.
    has_text = texts < ends
    ids = buffer.strings(third, np.where(has_text, bounds[3], third))
    is_mnemonic = pc.and_(pc.ascii_is_upper(ids), pc.match_substring(ids, "_"))
    return programs, pc.if_else(is_mnemonic, ids, None), np.where(has_text, texts, first)


def _read_keys(lines: pa.Array) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """The host, offset from UTC and severity of Fortinet lines."""
    hosts = _value(lines, "devname")
    if hosts.null_count:
        hosts = pc.coalesce(hosts, _value(lines, "devid"))
    zones = _value(lines, "tz").fill_null("").dictionary_encode()
    offsets = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])
    return hosts, offsets[zones.indices.to_numpy()], read_severities(_value(lines, "level"))


def _value(lines: pa.Array, key: str) -> pa.Array:
    buffer, starts, ends = Buffer.of(lines)
    found = pc.find_substring(lines, f"{key}=").to_numpy()
    starts = np.where(found < 0, ends, starts + found + len(key) + 1)
    is_quoted = (buffer.at(starts) == ord('"')) & (starts < ends)
    starts = starts + is_quoted
    rest = buffer.strings(starts, ends)
    quote, blank, comma = (pc.find_substring(rest, stop).to_numpy() for stop in '" ,')
    bare = np.where((blank < 0) | ((comma >= 0) & (comma < blank)), comma, blank)
    length = np.where(is_quoted, quote, bare)
    return null_if_empty(buffer.strings(starts, np.where(length < 0, ends, starts + length)))


def _offset(zone: str) -> int:
    digits = zone.removeprefix("UTC")[1:].replace(":", "").zfill(4)
    if not zone or len(digits) != 4 or not digits.isdecimal():
        return NO_OFFSET
    return (-1 if "-" in zone else 1) * (int(digits[:2]) * 3600 + int(digits[2:]) * 60)


def _unwrap_relayed(
    buffer: Buffer, outer: _Heads, ends: np.ndarray, clocks: np.ndarray
) -> pa.Array:
    """Move `outer` past the device's own header, where a collector put another before it.

    Returns the hosts: the device's own name where it gave one.
    """
    # A date stands just before a real time of day, which sets most MAC addresses aside.
    hours = clocks - 1 - buffer.is_digit(clocks - 2)
    clocks = clocks[buffer.is_among(hours - 2, b"0123456789e") | (clocks > len(buffer.bytes))]
    inner = _read_heads(buffer, outer.text_starts, ends, clocks, _RELAYED_CLOCK_REACH)
    # A program that prints a time of its own is told from a device by what follows the time.
    has_host = inner.hosts.is_valid().to_numpy(zero_copy_only=False)
    tag_ends = buffer.word_ends(inner.text_starts)
    is_forwarded = has_host & (buffer.at(tag_ends - 1) == ord(":"))
    is_forwarded &= buffer.at(buffer.word_ends(outer.text_starts[inner.rows]) - 1) != ord(":")
    is_relayed = inner.is_certain | is_forwarded | (buffer.at(inner.text_starts) == ord("%"))
    is_relayed &= inner.text_starts < ends[inner.rows]
    if not is_relayed.any():
        return outer.hosts

    rows = inner.rows[is_relayed]
    outer.text_starts[rows] = inner.text_starts[is_relayed]
    outer.stamps.put(rows, _better_stamps(outer.stamps.take(rows), inner.stamps[is_relayed]))
    given = inner.severities[is_relayed]
    outer.severities[rows] = np.where(given == NO_SEVERITY, outer.severities[rows], given)
    is_named = np.zeros(len(ends), bool)
    is_named[inner.rows[is_relayed & has_host]] = True
    return _fill(outer.hosts, is_named, inner.hosts.filter(is_relayed & has_host))


def _better_stamps(collector: np.ndarray, device: np.ndarray) -> np.ndarray:
    """The device's time where the collector's bears it out, and otherwise the collector's."""
    days = day_of_year(device) - day_of_year(collector)
    years = -np.round(days / 366).astype(np.int64)
    apart = (days + 366 * years) * DAY + device["micros"] - collector["micros"]
    states_zone = (device["offset"] != NO_OFFSET) | (device["zone"] != b"")
    agrees = np.abs(apart) <= np.where(states_zone & ~device["unsynced"], DAY, _RELAY_DELAY)
    agrees &= (device["form"] == Form.CIVIL) & (collector["form"] == Form.CIVIL)

    year = np.where(collector["year"] > 0, collector["year"] + years, 0)
    agrees &= (
        (device["year"] == 0) | (device["year"] == year) | ((year == 0) & (device["year"] > 2000))
    )
    device["year"] = np.where(device["year"] > 0, device["year"], year)
    for name in ("offset", "zone"):
        device[name] = np.where(states_zone, device[name], collector[name])
    collector["by_collector"] = True
    collector[agrees] = device[agrees]
    return collector
