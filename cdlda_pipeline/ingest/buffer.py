"""Cutting many lines at once, without a Python loop over them.

Lines that differ only in their digits have their fields in the same places. So a grammar is
written as ordinary regular expressions, and runs once per *outline*: a stretch of a line with
every digit made 0. What it returns is a *layout*, a record of where the fields lie, and numpy
then gathers the fields of all lines by their layouts.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

SPAN = np.dtype([("at", "i2"), ("width", "i2")])
MAX_OUTLINE_BYTES = 640

_WINDOW, _WINDOWS = 32, 4


@dataclass(frozen=True)
class Layouts:
    """A layout for each line, held as the few distinct ones and each line's choice among them."""

    distinct: np.ndarray
    choices: np.ndarray

    def __getitem__(self, field: str) -> np.ndarray:
        """Each line's value of a plain field."""
        values = self.distinct[field]
        if len(values) and (values == values[0]).all():
            return np.broadcast_to(values[0], len(self.choices))
        return values.take(self.choices)

    def part(self, field: str) -> "Layouts":
        """The layouts of a field that has fields of its own."""
        return Layouts(self.distinct[field], self.choices)

    def where(self, keep: np.ndarray) -> "Layouts":
        """Those of some of the lines."""
        return Layouts(self.distinct, self.choices[keep])

    def replaced(self, rows: np.ndarray, others: "Layouts") -> "Layouts":
        """The same, with other layouts for these lines."""
        choices = self.choices.copy()
        choices[rows] = others.choices + len(self.distinct)
        return Layouts(np.concatenate([self.distinct, others.distinct]), choices)


class Buffer:
    """UTF-8 bytes, addressed by arrays of positions."""

    def __init__(self, data: bytes | pa.Buffer) -> None:
        self._data = pa.py_buffer(data or b"\n")
        self.bytes = np.frombuffer(self._data, np.uint8)

    @classmethod
    def of(cls, texts: pa.Array) -> tuple["Buffer", np.ndarray, np.ndarray]:
        """The bytes of a string array, and where each string starts and ends."""
        _, offsets, data = texts.buffers()
        bounds = np.frombuffer(offsets, np.int32, len(texts) + 1, 4 * texts.offset).astype(np.int64)
        return cls(data), bounds[:-1], bounds[1:]

    def at(self, positions: np.ndarray) -> np.ndarray:
        """The byte at each position; past an end, the byte at that end."""
        return self.bytes.take(positions, mode="clip")

    def is_digit(self, positions: np.ndarray) -> np.ndarray:
        """Whether a digit stands at each position."""
        return self.at(positions) - ord("0") < 10

    def is_among(self, positions: np.ndarray, characters: bytes) -> np.ndarray:
        """Whether one of `characters` stands at each position."""
        wanted = np.zeros(256, bool)
        wanted[list(characters)] = True
        return wanted.take(self.at(positions))

    def word_ends(self, positions: np.ndarray) -> np.ndarray:
        """The first blank or line end at or after each position."""
        ends, searching = positions.copy(), np.arange(len(positions))
        for _ in range(_WINDOWS):  # cheaper than finding all blanks, while words are short
            is_blank = self._runs(ends[searching], f"V{_WINDOW}").view(np.uint8) <= ord(" ")
            steps = is_blank.reshape(-1, _WINDOW).argmax(axis=1)
            is_long = (steps == 0) & ~is_blank[::_WINDOW]
            ends[searching] += np.where(is_long, _WINDOW, steps)
            if not len(searching := searching[is_long]):
                return ends
        blanks = np.append(np.flatnonzero(self.bytes <= ord(" ")), len(self.bytes))
        ends[searching] = blanks[blanks.searchsorted(ends[searching])]
        return ends

    def skip_gap(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Pass the few blanks, and any lone colon, at each start."""
        starts, moving = starts.copy(), np.arange(len(starts))
        for _ in range(_WINDOW):
            at = starts[moving]
            is_colon = (self.at(at) == ord(":")) & (self.at(at + 1) == ord(" "))
            moving = moving[(self.is_among(at, b" \t\r") | is_colon) & (at < ends[moving])]
            if not len(moving):
                break
            starts[moving] += 1
        return starts

    def _runs(self, positions: np.ndarray, of: str) -> np.ndarray:
        """The bytes from each position on, as one value each. Past the end they are 0."""
        size = np.dtype(of).itemsize
        fitting = max(len(self.bytes) - size + 1, 0)
        tail = self.bytes[fitting:].tobytes() + bytes(size)
        last_runs = np.ndarray(len(tail) - size + 1, of, tail, strides=1)
        if not fitting:
            return last_runs.take(positions, mode="clip")
        runs = np.ndarray(fitting, of, self.bytes, strides=1)[np.minimum(positions, fitting - 1)]
        is_late = positions >= fitting
        runs[is_late] = last_runs.take(positions[is_late] - fitting, mode="clip")
        return runs

    def strings(self, starts: np.ndarray, ends: np.ndarray) -> pa.Array:
        """The text of each stretch. Stretches are in order and do not overlap."""
        offsets = np.empty(2 * len(starts) + 1, np.int32)
        offsets[:-1:2], offsets[1::2], offsets[-1] = starts, ends, len(self.bytes)
        with_gaps = pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), self._data)
        return with_gaps.take(np.arange(0, len(with_gaps), 2))

    def compact(self, origins: np.ndarray, width: int) -> tuple["Buffer", np.ndarray]:
        """A copy of the bytes at each origin, and the origins in it. It fits the CPU's cache."""
        copy = self._runs(origins, f"V{width}").view(np.uint8)
        return Buffer(pa.py_buffer(copy)), np.arange(0, len(copy), width)

    def lines(self, line_feeds: np.ndarray) -> pa.Array:
        """Each line with its line feed, without a copy."""
        offsets = np.append(0, line_feeds + 1).astype(np.int32)
        return pa.StringArray.from_buffers(len(line_feeds), pa.py_buffer(offsets), self._data)

    def field(self, origins: np.ndarray, spans: Layouts) -> pa.Array:
        """The text of one field of the layouts; null where a layout lacks it."""
        if not spans["width"].any():
            return pa.nulls(len(origins), pa.string())
        starts = origins + spans["at"]
        return null_if_empty(self.strings(starts, starts + spans["width"]))

    def numbers(self, origins: np.ndarray, spans: Layouts) -> np.ndarray:
        """The value of one field of up to 8 digits; 0 where a layout lacks it."""
        widths = spans["width"]
        widest = int(widths.max(initial=0))
        if not widest:
            return np.zeros(len(origins), np.int32)
        size = 1 << (widest - 1).bit_length()
        runs = self._runs(origins + spans["at"], f"<u{size}")
        runs <<= (8 * (size - widths)).astype(runs.dtype)  # pushes out what follows the field
        digits = (runs.view(np.uint8) & 15).reshape(-1, size)
        values = digits[:, size - widest].astype(np.int32)
        for place in range(size - widest + 1, size):
            values = values * 10 + digits[:, place]
        return values

    def layouts(
        self, starts: np.ndarray, ends: np.ndarray, grammar: Callable[[bytes], bytes], of: np.dtype
    ) -> Layouts:
        """Each stretch's layout. `grammar` turns an outline into the bytes of one record."""
        stretches = self.strings(starts, np.minimum(ends, starts + MAX_OUTLINE_BYTES))
        _, offsets, data = stretches.buffers()
        raw = np.frombuffer(data, np.uint8)
        digits = raw - ord("0")
        zeroed = pa.py_buffer(raw - digits * (digits < 10))
        outlines = pa.Array.from_buffers(pa.binary(), len(starts), [None, offsets, zeroed])
        encoded = outlines.dictionary_encode()
        distinct = np.frombuffer(b"".join(map(grammar, encoded.dictionary.to_pylist())), of)
        return Layouts(distinct, encoded.indices.to_numpy().astype(np.intp))


def span(start: int, end: int) -> tuple[int, int]:
    """A `SPAN` for the span of a group, which is (-1, -1) if the group did not match."""
    return max(start, 0), end - start


def null_if_empty(texts: pa.Array) -> pa.Array:
    """The strings, with nulls for the empty ones."""
    _, starts, ends = Buffer.of(texts)
    present = pa.py_buffer(np.packbits(ends > starts, bitorder="little"))
    offsets = pa.py_buffer(np.append(starts, ends[-1:] if len(ends) else 0).astype(np.int32))
    return pa.StringArray.from_buffers(len(texts), offsets, texts.buffers()[2], present)
