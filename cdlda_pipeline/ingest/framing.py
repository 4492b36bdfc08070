"""Records that are not lines become lines, before any format is read.

A *framer* looks at a file's first bytes. If they are its own, it gives a *cutter*, which is then
shown the file piece by piece, each with what was left over from the last.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .buffer import Buffer


class Cut(NamedTuple):
    """The whole records at the start of some bytes."""

    lines: bytes  # one for each record
    origins: np.ndarray  # where each record began, rising
    used: int  # how many bytes they took


Cutter = Callable[[bytes, bool], Cut]  # the bytes, and whether they are the file's last
Framer = Callable[[bytes], Cutter | None]


def whole_lines(data: bytes, is_last: bool) -> tuple[np.ndarray, np.ndarray]:
    """Where each finished line starts and ends."""
    ends = Buffer(data).line_feeds() if data else np.empty(0, np.int64)
    if is_last and data and not data.endswith(b"\n"):
        ends = np.append(ends, len(data))
    return np.append(0, ends + 1)[:-1], ends


def fold(
    data: bytes, used: int, starts: np.ndarray, ends: np.ndarray, is_first: np.ndarray, gap: bytes
) -> Cut:
    """A line for each run of stretches that begins with a first one. Line feeds become `gap`."""
    ends_record = np.append(is_first[1:], True)[: len(is_first)]
    offsets, lines = Buffer(data + b"\n").gather(starts, ends + ends_record)
    if len(lines):
        lines[Buffer(lines).line_feeds()] = ord(gap)
        lines[offsets[1:][ends_record] - 1] = ord("\n")
    return Cut(lines.tobytes(), starts[is_first], used)
