"""The byte loops that reading is built on. `Buffer` calls them, and says what each one gives.

Their helpers stay in this file, since numba's cache would miss a change in any other.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from ..kernels import INLINED, Items, inlined, lazy_kernel, unsigned

MARK, BLANK = 1, 2

_TAB, _RETURN, _SPACE, _ZERO, _COLON, _SMALL_E, _PERCENT = b"\t\r 0:e%"
_COMMA, _BAR, _EQUALS, _BRACE, _LESS, _MORE = b",|={<>"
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
def find_all(data: Items, byte: int, out: Items) -> int:
    """Also says how many there are."""
    count, at = 0, _find(data, byte, 0, len(data))
    while at < len(data):
        out[count] = at
        count, at = count + 1, _find(data, byte, at + 1, len(data))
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
def find_marks(
    data: Items, starts: Items, stops: Items, kinds: Items, count: int, out: Items
) -> None:
    for row in range(len(out)):
        at, stop, left, before = starts[row], min(stops[row], len(data)), count, 0
        out[row] = -1 if count else at
        while left and at < stop:
            kind = kinds[data[unsigned(at)]]
            at += 1
            if kind == MARK or (kind == BLANK and before != BLANK):
                out[row], left = at, left - 1
            before = kind


@inlined
def _past_priority(data: Items, at: int) -> int:
    if _at(data, at) != _LESS:
        return at
    end = at + 1
    while _is_digit(data, end):
        end += 1
    return end + 1 if end > at + 1 and _at(data, end) == _MORE else at


@inlined
def _opening_word_end(data: Items, at: int) -> int:
    """Negative where a separator cuts the word short."""
    while at < len(data) and data[unsigned(at)] > _SPACE:
        byte, at = data[unsigned(at)], at + 1
        if (byte == _COMMA) | (byte == _BAR) | (byte == _EQUALS) | (byte == _BRACE):
            return -at - 1 if _at(data, at) > _SPACE else -at
    return at


@lazy_kernel
def find_opening_ends(data: Items, starts: Items, out: Items) -> None:
    for row in range(len(out)):
        end = _opening_word_end(data, starts[row])
        if end > starts[row] and _at(data, end) == _SPACE:
            if _is_digit(data, _past_priority(data, starts[row])) or _at(data, end + 1) == _PERCENT:
                end = _opening_word_end(data, end + 1)
            elif _at(data, end - 1) == _COLON:
                stop, end = end + 3, end + 1
                while end < stop and _at(data, end) > _SPACE:
                    end += 1
        out[row] = abs(end)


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
