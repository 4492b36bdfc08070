"""The byte loops that find records and their fields, each behind the function that calls it.

As in `scanning.py`, their helpers stay in this file.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..kernels import Items, inlined, lazy_kernel, unsigned
from .buffer import Buffer, plain

_LINE_FEED, _SPACE, _QUOTE, _APOSTROPHE, _BACKSLASH = b"\n \"'\\"
_OPEN, _CLOSE, _OPEN_LIST, _CLOSE_LIST, _COMMA, _COLON = b"{}[],:"
_ZERO, _EQUALS, _LESS, _SMALL_N = b"0=<n"
_STRING, _SCALAR, _NOTHING = b"012"  # what stands for a value in a skeleton
_ATTRIBUTE = tuple(b'"key":')
_OTHER, _IN_KEY, _BETWEEN_PAIRS = range(3)
_PAIR_CLASSES = np.zeros(256, np.uint8)
_PAIR_CLASSES[[byte for byte in range(128) if chr(byte).isalnum() or chr(byte) in "_.@/-"]] = (
    _IN_KEY
)
_PAIR_CLASSES[list(b" \t\r\n,;|")] = _BETWEEN_PAIRS
_LONGEST_COUNT = 7  # digits of a frame's length


class Tokens(NamedTuple):
    """The values of many records. Records with the same skeleton have them in the same order."""

    skeletons: pa.DictionaryArray
    firsts: np.ndarray  # each record's first row of `spans`
    spans: np.ndarray


def _tokens(
    kernel: Items, buffer: Buffer, starts: np.ndarray, ends: np.ndarray, width: int
) -> Tokens:
    size = int(np.maximum(ends - starts, 0).sum())
    out, spans = np.empty(size + 1, np.uint8), np.empty((size + 1, width), np.int32)
    offsets, firsts = np.zeros((2, len(starts) + 1), np.int32)
    kernel(buffer.bytes, plain(starts), plain(ends), _PAIR_CLASSES, out, offsets, firsts, spans)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(out)]
    skeletons = pa.Array.from_buffers(pa.binary(), len(starts), buffers).dictionary_encode()
    return Tokens(skeletons, firsts[:-1], spans[: firsts[-1]])


@inlined
def _closing(data: Items, at: int, end: int, quote: int) -> int:
    """The quote that ends the string whose content begins here, or `end`."""
    while at < end and data[unsigned(at)] != quote:
        at += 2 if data[unsigned(at)] == _BACKSLASH else 1
    return min(at, end)


def json_tokens(buffer: Buffer, starts: np.ndarray, ends: np.ndarray) -> Tokens:
    """A skeleton is the JSON with 0 for a string, 1 for another scalar, and 2 for null or "".

    The spans are the start and end of each 0 and 1. The name of an attribute stays, as
    in `[{"key":"a",` and `},"key":"a"}`.
    """
    return _tokens(_scan_json, buffer, starts, ends, 2)


@inlined
def _names_attribute(out: Items, first: int, size: int, following: int) -> bool:
    at = size - len(_ATTRIBUTE)
    if at < first + 2:
        return False
    is_first = out[at - 1] == _OPEN and (out[at - 2] == _OPEN_LIST or out[at - 2] == _COMMA)
    if not is_first and not (out[at - 2] == _CLOSE and following == _CLOSE):
        return False
    for byte in _ATTRIBUTE:
        if out[at] != byte:
            return False
        at += 1
    return True


@inlined
def _is_mark(byte: int) -> bool:
    brace = byte | 32  # brackets become braces
    return (brace == _OPEN) | (brace == _CLOSE) | (byte == _COMMA) | (byte == _COLON)


@lazy_kernel
def _scan_json(
    data: Items, starts: Items, ends: Items, _: Items, out: Items, offsets: Items, firsts: Items,
    spans: Items,
) -> None:  # fmt: skip
    size = count = 0
    for row in range(len(starts)):
        at, end = starts[row], ends[row]
        while at < end:
            byte, stop = data[unsigned(at)], at + 1
            if byte == _QUOTE:
                stop = following = _closing(data, stop, end, _QUOTE) + 1
                while following < end and data[following] <= _SPACE:
                    following += 1
                is_key = following >= end or data[following] == _COLON
                if is_key or _names_attribute(out, offsets[row], size, data[following]):
                    for place in range(at, min(stop, end)):
                        out[unsigned(size)] = data[unsigned(place)]
                        size += 1
                else:
                    out[size] = _STRING if stop > at + 2 else _NOTHING
                    spans[count, 0], spans[count, 1] = at + 1, stop - 1
                    size, count = size + 1, count + (stop > at + 2)
            elif _is_mark(byte):
                out[size] = byte
                size += 1
            elif byte > _SPACE:
                while stop < end and data[stop] > _SPACE and not _is_mark(data[stop]):
                    stop += 1
                out[size] = _NOTHING if byte == _SMALL_N else _SCALAR
                spans[count, 0], spans[count, 1] = at, stop
                size, count = size + 1, count + (byte != _SMALL_N)
            at = stop
        offsets[row + 1], firsts[row + 1] = size, count


def pair_tokens(buffer: Buffer, starts: np.ndarray, ends: np.ndarray) -> Tokens:
    """A skeleton is the keys, each with its `=`. A value without quotes runs up to the next key.

    The spans are where each value starts, where it ends, and where its closing quote ends.
    """
    return _tokens(_scan_pairs, buffer, starts, ends, 3)


@lazy_kernel
def _scan_pairs(
    data: Items, starts: Items, ends: Items, classes: Items, out: Items, offsets: Items,
    firsts: Items, spans: Items,
) -> None:  # fmt: skip
    size = count = 0
    for row in range(len(starts)):
        at, end = starts[row], ends[row]
        key, is_open = at, False
        while at <= end:
            byte = data[unsigned(at)] if at < end else _EQUALS
            if byte == _EQUALS and (0 <= key < at or at == end):
                if is_open:
                    stop = key if at < end else end
                    while stop > spans[count - 1, 0] and classes[data[stop - 1]] == _BETWEEN_PAIRS:
                        stop -= 1
                    spans[count - 1, 1] = spans[count - 1, 2] = stop
                if at == end:
                    break
                for place in range(key, at + 1):
                    out[unsigned(size)] = data[unsigned(place)]
                    size += 1
                quote, stop = data[at + 1] if at + 1 < end else _SPACE, end
                if quote == _QUOTE or (quote == _APOSTROPHE and end - at < 4096):
                    stop = _closing(data, at + 2, end, quote)
                is_open = stop == end
                spans[count, 0] = at + 1 if is_open else at + 2
                spans[count, 1], spans[count, 2] = stop, stop + 1
                at, key, count = at if is_open else stop, -1, count + 1
            elif classes[byte] == _BETWEEN_PAIRS:
                key = at + 1
            elif classes[byte] == _OTHER:
                key = -1
            at += 1
        offsets[row + 1], firsts[row + 1] = size, count


def csv_cells(
    buffer: Buffer, starts: np.ndarray, ends: np.ndarray, separator: int
) -> tuple[pa.ListArray, np.ndarray]:
    """Each line's cells, less the blanks before them, and whether its quotes are sound."""
    size = int(np.maximum(ends - starts, 0).sum())
    out, offsets = np.empty(size + 1, np.uint8), np.empty(size + len(starts) + 1, np.int32)
    firsts, is_sound = np.zeros(len(starts) + 1, np.int32), np.ones(len(starts), np.uint8)
    offsets[0] = 0
    _scan_cells(buffer.bytes, plain(starts), plain(ends), separator, out, offsets, firsts, is_sound)
    cells = pa.StringArray.from_buffers(firsts[-1], pa.py_buffer(offsets), pa.py_buffer(out))
    return pa.ListArray.from_arrays(firsts, cells), is_sound.view(bool)


@lazy_kernel
def _scan_cells(
    data: Items, starts: Items, ends: Items, separator: int, out: Items, offsets: Items,
    firsts: Items, is_sound: Items,
) -> None:  # fmt: skip
    size = count = 0
    for row in range(len(starts)):
        at, end = starts[row], ends[row]
        while at <= end:
            while at < end and data[unsigned(at)] == _SPACE:
                at += 1
            if at < end and data[unsigned(at)] == _QUOTE:
                at += 1
                while at < end:
                    if data[unsigned(at)] == _QUOTE:
                        if at + 1 == end or data[at + 1] != _QUOTE:
                            break
                        at += 1
                    out[unsigned(size)] = data[unsigned(at)]
                    at, size = at + 1, size + 1
                if at == end or (at + 1 < end and data[at + 1] != separator):
                    is_sound[row] = 0
                at = min(at + 1, end)
            while at < end and data[unsigned(at)] != separator:
                out[unsigned(size)] = data[unsigned(at)]
                at, size = at + 1, size + 1
            at, count = at + 1, count + 1
            offsets[count] = size
        firsts[row + 1] = count


def _frames(kernel: Items, data: bytes, is_last: bool) -> tuple[np.ndarray, np.ndarray, int]:
    spans = np.empty((len(data) + 1, 2), np.int32)
    count, used = kernel(np.frombuffer(data, np.uint8), is_last, spans)
    return spans[:count, 0].astype(np.int64), spans[:count, 1].astype(np.int64), used


@inlined
def _line_end(data: Items, at: int) -> int:
    while at < len(data) and data[at] != _LINE_FEED:
        at += 1
    return at


def octet_frames(data: bytes, is_last: bool) -> tuple[np.ndarray, np.ndarray, int]:
    """The start and end of each counted frame, and the bytes used. What has no count is a line."""
    return _frames(_scan_frames, data, is_last)


@inlined
def _counted(data: Items, at: int) -> tuple[int, int]:
    """The length that stands here before a priority, and where that begins; or -1."""
    length, first = 0, at
    while at < min(len(data), first + _LONGEST_COUNT) and _ZERO <= data[at] < _ZERO + 10:
        length, at = 10 * length + (data[at] & 15), at + 1
    if at > first and at + 1 < len(data) and data[at] == _SPACE and data[at + 1] == _LESS:
        return length, at + 1
    return -1, first


@lazy_kernel
def _scan_frames(data: Items, is_last: bool, spans: Items) -> tuple[int, int]:
    at = count = 0
    while at < len(data):
        if data[at] <= _SPACE:
            at += 1
            continue
        length, start = _counted(data, at)
        end = start + length
        if not is_last and end + _LONGEST_COUNT + 2 > len(data):
            break
        is_right = length > 0 and end <= len(data)
        if is_right and end < len(data) and data[end] > _SPACE:
            is_right = _counted(data, end)[0] > 0 or end + _LONGEST_COUNT + 2 > len(data)
        if not is_right:  # it runs up to the next count, or the end of the line
            end = start + 1
            while end < len(data) and data[end] != _LINE_FEED and _counted(data, end)[0] < 0:
                end += 1
            if end == len(data) and not is_last:
                break
        spans[count, 0], spans[count, 1] = start, end
        at, count = end, count + 1
    return count, at


def json_objects(data: bytes, is_last: bool) -> tuple[np.ndarray, np.ndarray, int]:
    """The start and end of each outermost object, and the bytes used. Other text is a line.

    An object that is cut off ends with the line in which a string stays open, or before an object
    that begins a line and follows no colon, comma or bracket.
    """
    return _frames(_scan_objects, data, is_last)


@inlined
def _object_end(data: Items, at: int) -> int:
    depth, last = 0, _COLON
    while at < len(data):
        byte = data[unsigned(at)]
        if byte == _QUOTE:
            at += 1
            while at < len(data) and data[unsigned(at)] != _QUOTE:
                if data[unsigned(at)] == _LINE_FEED:
                    return at
                at += 2 if data[unsigned(at)] == _BACKSLASH else 1
        elif byte == _OPEN:
            if depth and data[at - 1] == _LINE_FEED and (last == _CLOSE or not _is_mark(last)):
                return at - 1
            depth += 1
        elif byte == _CLOSE:
            depth -= 1
            if not depth:
                return at + 1
        if byte > _SPACE:
            last = byte
        at += 1
    return len(data)


@lazy_kernel
def _scan_objects(data: Items, is_last: bool, spans: Items) -> tuple[int, int]:
    at = count = 0
    while at < len(data):
        byte = data[at]
        if byte <= _SPACE or byte == _COMMA or byte == _OPEN_LIST or byte == _CLOSE_LIST:  # noqa: SIM109
            at += 1
            continue
        end = _object_end(data, at) if byte == _OPEN else _line_end(data, at)
        if end == len(data) and not is_last:
            break
        spans[count, 0], spans[count, 1] = at, end
        at, count = end, count + 1
    return count, at
