"""The values in a Fortinet line that other vendors put in the header."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer, null_if_empty
from ..severities import read_severities
from ..stamps import NO_OFFSET

_LONGEST_VALUE = 80


def read_keys(lines: pa.Array) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """The host, offset from UTC and severity of each line."""
    hosts = _value(lines, "devname")
    if hosts.null_count:
        hosts = pc.coalesce(hosts, _value(lines, "devid"))
    zones = _value(lines, "tz").fill_null("").dictionary_encode()
    offsets = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])
    return hosts, offsets[zones.indices.to_numpy()], read_severities(_value(lines, "level"))


def are_fortinet(lines: pa.Array, hosts: pa.Array) -> np.ndarray:
    """Others begin with `date=` and `time=` too, and are read as any key=value pairs."""
    fits = hosts.is_valid()
    if hosts.null_count:
        fits = pc.or_(fits, pc.match_substring(lines, "logid="))
    return fits.to_numpy(zero_copy_only=False)


def _value(lines: pa.Array, key: str) -> pa.Array:
    buffer, starts, ends = Buffer.of(lines)
    found = pc.find_substring(lines, f"{key}=").to_numpy()
    starts = np.where(found < 0, ends, starts + found + len(key) + 1)
    is_quoted = (buffer.at(starts) == ord('"')) & (starts < ends)
    starts = starts + is_quoted
    lengths = np.where(ends - starts <= _LONGEST_VALUE, ends - starts, 0)
    rest = buffer.strings(starts, np.minimum(ends, starts + _LONGEST_VALUE))
    for stop, applies in (('"', is_quoted), (" ", ~is_quoted), (",", ~is_quoted)):
        if applies.any():
            at = pc.find_substring(rest, stop).to_numpy()
            lengths = np.where(applies & (at >= 0) & ((at < lengths) | (lengths == 0)), at, lengths)
    return null_if_empty(buffer.strings(starts, starts + lengths))


def _offset(zone: str) -> int:
    found = re.fullmatch(r"(?:UTC)?([+-])([01]?\d):?(\d\d)", zone)
    return int(f"{found[1]}1") * (int(found[2]) * 3600 + int(found[3]) * 60) if found else NO_OFFSET
