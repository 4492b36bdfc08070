"""Cutting many lines at once, without a Python loop over them.

Lines that differ only in their digits have their fields in the same places. So a grammar is
written as ordinary regular expressions, and runs once per *outline*: a stretch of a line with
every digit made 0. What it returns is a *layout*, a record of where the fields lie, and compiled
loops then gather the fields of all lines by their layouts.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from . import scanning

SPAN = np.dtype([("at", "i2"), ("width", "i2")])
MAX_OUTLINE_BYTES = 640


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

    def __init__(self, data: bytes | pa.Buffer | np.ndarray) -> None:
        self._data = pa.py_buffer(b"\n" if data is None or not len(data) else data)
        self.bytes = np.frombuffer(self._data, np.uint8)
        self.bytes.flags.writeable = False  # numba would compile once more for a writeable array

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

    def line_feeds(self) -> np.ndarray:
        """The position of each."""
        return self.places_of("\n")

    def places_of(self, character: str) -> np.ndarray:
        """Each position of an ASCII character."""
        room = np.empty(len(self.bytes), np.int32)
        return room[: scanning.find_all(self.bytes, ord(character), room)].astype(np.int64)

    def after_marks(
        self, starts: np.ndarray, ends: np.ndarray, marks: str, count: int
    ) -> np.ndarray:
        """The place after the nth of these characters in each stretch, else after the last, or -1.

        A blank among them stands for any run of white space.
        """
        kinds = np.zeros(256, np.uint8)
        kinds[list(marks.encode())] = scanning.MARK
        if " " in marks:
            kinds[list(b" \t\n")] = scanning.BLANK
        found = np.empty(len(starts), np.int64)
        scanning.find_marks(self.bytes, plain(starts), plain(ends), kinds, count, found)
        return found

    def opening_ends(self, starts: np.ndarray) -> np.ndarray:
        """Where the opening of each text ends; `formats.entries.Cued` says what that is."""
        ends = np.empty(len(starts), np.int64)
        scanning.find_opening_ends(self.bytes, plain(starts), ends)
        return ends

    def first_clocks(self, starts: np.ndarray, ends: np.ndarray, is_dated: bool) -> np.ndarray:
        """The first colon of the first time of day in each stretch, or -1.

        A dated one follows a number or "time=", which sets most MAC addresses aside.
        """
        clocks = np.empty(len(starts), np.int64)
        scanning.find_clocks(self.bytes, plain(starts), plain(ends), is_dated, clocks)
        return clocks

    def word_ends(self, positions: np.ndarray) -> np.ndarray:
        """The first blank or line end at or after each position."""
        ends = np.empty(len(positions), np.int64)
        scanning.find_word_ends(self.bytes, plain(positions), ends)
        return ends

    def skip_gap(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Pass the few blanks, and any lone colon, at each start."""
        moved = np.empty(len(starts), np.int64)
        scanning.skip_gaps(self.bytes, plain(starts), plain(ends), moved)
        return moved

    def strings(self, starts: np.ndarray, ends: np.ndarray) -> pa.Array:
        """The text of each stretch."""
        offsets, data = map(pa.py_buffer, self.gather(starts, ends))
        return pa.StringArray.from_buffers(len(starts), offsets, data)

    def gather(self, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The stretches' bytes end to end, after the offsets at which they meet."""
        if starts.min(initial=0) < 0:  # the kernel checks no bounds
            raise IndexError("a stretch begins before the buffer")
        offsets = np.zeros(len(starts) + 1, np.int32)
        sizes = np.maximum(np.minimum(ends, len(self.bytes)) - starts, 0)
        np.cumsum(sizes.astype(np.int32), out=offsets[1:])
        data = np.frombuffer(pa.allocate_buffer(int(offsets[-1])), np.uint8)
        scanning.gather(self.bytes, plain(starts), data, offsets)
        return offsets, data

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

    def numbers(self, origins: np.ndarray, layouts: Layouts, *fields: str) -> np.ndarray:
        """A row of values for each of these fields of up to 8 digits; 0 where a layout lacks it."""
        values = np.zeros((len(fields), len(origins)), np.int32)
        spans = np.stack([layouts.distinct[field] for field in fields], axis=1)
        if spans["width"].any() and len(origins):
            places = spans.view(np.int16).reshape(*spans.shape, 2)
            scanning.read_numbers(self.bytes, plain(origins), places, layouts.choices, values)
        return values

    def layouts(
        self, starts: np.ndarray, ends: np.ndarray, grammar: Callable[[bytes], bytes], of: np.dtype
    ) -> Layouts:
        """Each stretch's layout. `grammar` turns an outline into the bytes of one record."""
        offsets, data = self.gather(starts, np.minimum(ends, starts + MAX_OUTLINE_BYTES))
        digits = data - ord("0")
        digits *= (digits < 10).view(np.uint8)
        data -= digits
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
        outlines = pa.Array.from_buffers(pa.binary(), len(starts), buffers)
        encoded = outlines.dictionary_encode()
        distinct = np.frombuffer(b"".join(map(grammar, encoded.dictionary.to_pylist())), of)
        return Layouts(distinct, encoded.indices.to_numpy().astype(np.intp))


def plain(positions: np.ndarray) -> np.ndarray:
    """In the one form that the kernels are compiled for."""
    return np.require(positions, np.int64, ["C", "W"])


def span(start: int, end: int) -> tuple[int, int]:
    """A `SPAN` for the span of a group, which is (-1, -1) if the group did not match."""
    return max(start, 0), end - start


def null_if_empty(texts: pa.Array) -> pa.Array:
    """The strings, with nulls for the empty ones."""
    _, starts, ends = Buffer.of(texts)
    present = pa.py_buffer(np.packbits(ends > starts, bitorder="little"))
    offsets = pa.py_buffer(np.append(starts, ends[-1:] if len(ends) else 0).astype(np.int32))
    return pa.StringArray.from_buffers(len(texts), offsets, texts.buffers()[2], present)
