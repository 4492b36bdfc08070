"""Stretches of a file's bytes, given to the readers of formats as if they were a whole file.

A format is settled by a file's first bytes, and a record depends on the few lines above it. So the
beginning, those lines and the rest read as the rest does in place, and no format keeps a state.
"""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .content import Content, open_content
from .lines import MAX_LINE_BYTES, SAMPLE_BYTES

CONTEXT_BYTES = 64 << 10  # some hundred lines, enough to judge which word is a host
_LONGEST_RECORD_BYTES = 4 * MAX_LINE_BYTES  # a line, its continuations, and rejects below them


@dataclass(frozen=True)
class Excerpt:
    """Ranges of bytes. The part that is wanted begins at their line `line`."""

    ranges: tuple[range, ...]
    line: int
    context_lines: int  # how many of those above it stand there in the file too


def excerpt_from(path: Path, offset: int, size: int) -> Excerpt:
    """What it takes to read a plain file from the line that begins at `offset`."""
    with open_content(path) as content:
        file = content.file
        head = file.read(SAMPLE_BYTES) + file.readline(MAX_LINE_BYTES)
        file.seek(max(offset - CONTEXT_BYTES, 0))
        file.readline(MAX_LINE_BYTES)
        start = min(file.tell(), offset)
        if start <= len(head) or not head.endswith(b"\n"):
            head, start = b"", 0
        file.seek(start)
        context = file.read(offset - start).count(b"\n")
    return Excerpt((range(len(head)), range(start, size)), head.count(b"\n") + context + 1, context)


def start_of_last(lines: int, path: Path, size: int) -> int | None:
    """Where the last so many lines of a file's first `size` bytes begin, unless that is far up."""
    with open_content(path) as content:
        for reach in (CONTEXT_BYTES, _LONGEST_RECORD_BYTES):
            start = content.file.seek(max(size - reach, 0))
            above, *last = content.file.read(size - start - 1).rsplit(b"\n", lines)
            if len(last) == lines:
                return start + len(above) + 1
    return None


@contextmanager
def open_ranges(path: Path, ranges: Sequence[range]) -> Iterator[Content]:
    """These ranges of a plain file, end to end."""
    with open_content(path) as whole:
        yield Content(io.BufferedReader(_Ranges(whole.file.fileno(), ranges)))


class _Ranges(io.RawIOBase):
    def __init__(self, descriptor: int, ranges: Sequence[range]) -> None:
        self._descriptor, self._ranges, self._at = descriptor, ranges, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + (0, self._at, sum(map(len, self._ranges)))[whence]
        return self._at

    def readinto(self, target: memoryview) -> int:  # type: ignore[override]
        at = self._at
        for each in self._ranges:
            if at < len(each):
                size = os.preadv(self._descriptor, [target[: len(each) - at]], each[at])
                self._at += size
                return size
            at -= len(each)
        return 0
