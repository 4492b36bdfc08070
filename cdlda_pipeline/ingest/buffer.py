"""Cutting many lines at once, without a Python loop over them.

Lines that differ only in their digits have their fields in the same places. So a grammar is
written as ordinary regular expressions, and runs once per *outline*: a stretch of a line with
every digit made 0. What it returns is a *layout*, a record of where the fields lie, and numpy
then gathers the fields of all lines by their layouts.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pyarrow as pa

SPAN = np.dtype([("at", "i2"), ("width", "i2")])
MAX_OUTLINE_BYTES = 600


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
        return self._blanks.take(self._blanks.searchsorted(positions), mode="clip")

    @cached_property
    def _blanks(self) -> np.ndarray:
        return np.flatnonzero(self.bytes <= ord(" "))

    def strings(self, starts: np.ndarray, ends: np.ndarray) -> pa.Array:
        """The text of each stretch. Stretches are in order and do not overlap."""
        offsets = np.empty(2 * len(starts) + 1, np.int32)
        offsets[:-1:2], offsets[1::2], offsets[-1] = starts, ends, len(self.bytes)
        with_gaps = pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), self._data)
        return with_gaps.take(np.arange(0, len(with_gaps), 2))

    def field(self, origins: np.ndarray, spans: np.ndarray) -> pa.Array:
        """The text of one field of the layouts; null where a layout lacks it."""
        starts = origins + spans["at"]
        return null_if_empty(self.strings(starts, starts + spans["width"]))

    def numbers(self, origins: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """The value of one field of digits; 0 where a layout lacks it."""
        values = np.zeros(len(origins), np.int32)
        widths = np.ascontiguousarray(spans["width"])
        if not widths.any():
            return values
        starts, narrowest = origins + spans["at"], widths.min()
        for place in range(widths.max()):
            longer = values * 10 + (self.at(starts + place) - ord("0"))
            values = longer if place < narrowest else np.where(place < widths, longer, values)
        return values

    def layouts(
        self, starts: np.ndarray, ends: np.ndarray, grammar: Callable[[bytes], bytes], of: np.dtype
    ) -> np.ndarray:
        """Each stretch's layout. `grammar` turns an outline into the bytes of one record."""
        stretches = self.strings(starts, np.minimum(ends, starts + MAX_OUTLINE_BYTES))
        _, offsets, data = stretches.buffers()
        raw = np.frombuffer(data, np.uint8)
        digits = raw - ord("0")
        zeroed = pa.py_buffer(raw - digits * (digits < 10))
        outlines = pa.Array.from_buffers(pa.binary(), len(starts), [None, offsets, zeroed])
        encoded = outlines.dictionary_encode()
        distinct = np.frombuffer(b"".join(map(grammar, encoded.dictionary.to_pylist())), of)
        return distinct.take(encoded.indices.to_numpy())


def span(start: int, end: int) -> tuple[int, int]:
    """A `SPAN` for the span of a group, which is (-1, -1) if the group did not match."""
    return max(start, 0), end - start


def null_if_empty(texts: pa.Array) -> pa.Array:
    """The strings, with nulls for the empty ones."""
    _, starts, ends = Buffer.of(texts)
    present = pa.py_buffer(np.packbits(ends > starts, bitorder="little"))
    offsets = pa.py_buffer(np.append(starts, ends[-1:] if len(ends) else 0).astype(np.int32))
    return pa.StringArray.from_buffers(len(texts), offsets, texts.buffers()[2], present)
