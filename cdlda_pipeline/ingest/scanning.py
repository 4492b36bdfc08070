"""The byte loops that reading is built on. `Buffer` calls them, and says what each one gives.

Their helpers stay in this file, since numba's cache would miss a change in any other.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from ..kernels import INLINED, Items, inlined, lazy_kernel, unsigned

_TAB, _LINE_FEED, _RETURN, _SPACE, _ZERO, _COLON, _SMALL_E = b"\t\n\r 0:e"
_BEFORE_HOURS = tuple(b" \tT=_-")
_LONGEST_GAP = 32

_memchr = types.ExternalFunction("memchr", types.uintp(types.uintp, types.intc, types.intp))
_memcpy = types.ExternalFunction("memcpy", types.uintp(types.uintp, types.uintp, types.intp))


def _find(data: Items, byte: int, start: int, stop: int) -> int:
    """The first place of `byte` from `start` on; `stop` if there is none before that."""
    while start < stop and data[start] != byte:
        start += 1
    return min(start, stop)


@overload(_find, jit_options=INLINED)
def _find_in_libc(data: Any, byte: Any, start: Any, stop: Any) -> Callable[..., int]:
    def find(data: Any, byte: Any, start: Any, stop: Any) -> Any:
        first = np.intp(data.ctypes.data)
        found: Any = _memchr(first + start, byte, max(stop - start, 0))
        return np.intp(found) - first if found else stop

    return find


def _copy(data: Items, start: int, size: int, out: Items, at: int) -> None:
    out[at : at + size] = data[start : start + size]


@overload(_copy, jit_options=INLINED)
def _copy_in_libc(data: Any, start: Any, size: Any, out: Any, at: Any) -> Callable[..., None]:
    def copy(data: Any, start: Any, size: Any, out: Any, at: Any) -> None:
        _memcpy(np.intp(out.ctypes.data) + at, np.intp(data.ctypes.data) + start, size)

    return copy


@inlined
def _at(data: Items, at: int) -> int:
    return data[unsigned(at)] if 0 <= at < len(data) else 0


@inlined
def _is_digit(data: Items, at: int) -> bool:
    return _ZERO <= _at(data, at) < _ZERO + 10


@lazy_kernel
def find_line_feeds(data: Items, out: Items) -> int:
    """Also says how many there are."""
    count, at = 0, _find(data, _LINE_FEED, 0, len(data))
    while at < len(data):
        out[count] = at
        count, at = count + 1, _find(data, _LINE_FEED, at + 1, len(data))
    return count


@inlined
def _is_clock(data: Items, colon: int, is_dated: bool) -> bool:
    if not _is_digit(data, colon - 1) or not _is_digit(data, colon + 2):
        return False
    before = colon - 2 - _is_digit(data, colon - 2)
    if _is_digit(data, colon + 3):
        return False
    if is_dated and not _is_digit(data, before - 1) and _at(data, before - 1) != _SMALL_E:
        return False
    found = False
    for byte in _BEFORE_HOURS:
        found |= _at(data, before) == byte
    return found


@lazy_kernel
def find_clocks(data: Items, starts: Items, stops: Items, is_dated: bool, out: Items) -> None:
    for row in range(len(out)):
        stop = min(stops[row], len(data))
        colon = _find(data, _COLON, starts[row], stop)
        while colon < stop and not _is_clock(data, colon, is_dated):
            colon = _find(data, _COLON, colon + 1, stop)
        out[row] = colon if colon < stop else -1


@lazy_kernel
def find_word_ends(data: Items, starts: Items, out: Items) -> None:
    for row in range(len(out)):
        at = starts[row]
        while _at(data, at) > _SPACE:
            at += 1
        out[row] = at


@lazy_kernel
def skip_gaps(data: Items, starts: Items, stops: Items, out: Items) -> None:
    for row in range(len(out)):
        at = starts[row]
        while at < min(stops[row], starts[row] + _LONGEST_GAP):
            byte = _at(data, at)
            is_lone_colon = byte == _COLON and _at(data, at + 1) == _SPACE
            if byte != _SPACE and byte != _TAB and byte != _RETURN and not is_lone_colon:
                break
            at += 1
        out[row] = at


@lazy_kernel
def gather(data: Items, starts: Items, out: Items, offsets: Items) -> None:
    """Copy the stretches into `out`, at the `offsets` that the caller has worked out."""
    for row in range(len(starts)):
        _copy(data, starts[row], offsets[row + 1] - offsets[row], out, offsets[row])


@lazy_kernel
def read_numbers(data: Items, origins: Items, spans: Items, choices: Items, out: Items) -> None:
    """`spans` holds the place and width of each number, by layout."""
    for row in range(len(origins)):
        origin, layout = origins[row], unsigned(choices[row])
        for number in range(len(out)):
            start, value = origin + spans[layout, number, 0], 0
            for at in range(start, start + spans[layout, number, 1]):
                value = 10 * value + (_at(data, at) & 15)
            out[number, row] = value
