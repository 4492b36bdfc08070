"""Which files hold the same bytes: a rotated, compressed or copied file, or an earlier state."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from xxhash import xxh3_128, xxh3_128_hexdigest

from .content import open_content

TRUSTED_BYTES = 4 << 20  # less is hashed in a millisecond, and so is hashed whole at each growth

_READ_BYTES = 1 << 20
_FIRST_MARK_BYTES = 32
_HEAD_MARK = 12  # that of the first 64 KiB
_END_BYTES = 16 << 10
_SHORT = 12  # hex digits of a mark


@dataclass(frozen=True)
class Fingerprint:
    """A file's decompressed content. Of what a large file grew by, only the end is hashed."""

    size: int
    hashed: int  # the bytes that `digest` and `marks` cover
    digest: str
    marks: tuple[str, ...]  # digests of the first 0, 32, 64, 128, ... bytes
    end: str  # a digest of the last bytes, if it is known
    ends_in_mid_line: bool
    is_damaged: bool = field(default=False, compare=False)  # the archive ends before its time

    @property
    def head(self) -> str:
        """A mark that every file has which begins with this content."""
        return self.marks[: _HEAD_MARK + 1][-1]

    def may_begin(self, other: "Fingerprint") -> bool:
        """Whether the other is longer, and begins like this one as far as the marks can tell."""
        shared = min(len(self.marks), len(other.marks))
        return self.size < other.size and self.marks[:shared] == other.marks[:shared]


def take_fingerprint(path: Path) -> Fingerprint:
    """Read a file to its end."""
    sizes = chain([0], (_FIRST_MARK_BYTES << power for power in count()))
    *prefixes, whole = _prefixes(path, sizes)
    marks = tuple(prefix.digest[:_SHORT] for prefix in prefixes)
    return Fingerprint(
        whole.size, whole.size, whole.digest, marks, *_ending(whole.end), whole.is_damaged
    )


def grown_fingerprint(path: Path, known: Fingerprint) -> Fingerprint | None:
    """That of a large plain file which is longer now, and the same at its top and its old end.

    One that has been growing may also be as long as before, if a look meets a write half done.
    """
    if known.size < TRUSTED_BYTES:
        return None
    with open_content(path) as content:
        file = content.file.fileno()
        size = os.fstat(file).st_size
        if content.is_compressed or size < known.size + (known.hashed == known.size):
            return None
        head = xxh3_128_hexdigest(os.pread(file, _FIRST_MARK_BYTES << (_HEAD_MARK - 1), 0))
        (old_end, _), (end, ends_in_mid_line) = (
            _ending(os.pread(file, _END_BYTES, at - _END_BYTES)) for at in (known.size, size)
        )
    if (head[:_SHORT], old_end) != (known.head, known.end):
        return None
    return replace(known, size=size, end=end, ends_in_mid_line=ends_in_mid_line)


def still_holds(path: Path, content: Fingerprint) -> bool:
    """Whether the file begins with this content, as it does if it has only grown."""
    return path.exists() and bool(grown_fingerprint(path, content) or _begun_by(path, [content]))


class Beginnings:
    """Contents that files may begin with, arranged so that few have to be tried for each file."""

    def __init__(self, contents: Iterable[Fingerprint]) -> None:
        self._by_head: dict[str, set[Fingerprint]] = defaultdict(set)
        for content in contents:
            self._by_head[content.head].add(content)

    def of(self, path: Path, content: Fingerprint) -> set[Fingerprint]:
        """Those that this file begins with or equals."""
        alike = {each for mark in content.marks for each in self._by_head.get(mark, ())}
        open_to_doubt = [
            each
            for each in alike
            if each.may_begin(content)
            or (
                each.size == content.size
                and (each.hashed, each.end) != (content.hashed, content.end)
            )
        ]
        return (alike & {content}) | (_begun_by(path, open_to_doubt) if open_to_doubt else set())


class _Prefix(NamedTuple):
    size: int
    digest: str
    end: bytes
    is_damaged: bool


def _begun_by(path: Path, contents: list[Fingerprint]) -> set[Fingerprint]:
    sizes = sorted({size for content in contents for size in (content.hashed, content.size)})
    found = {prefix.size: prefix for prefix in _prefixes(path, sizes)}
    return {
        content
        for content in contents
        if content.size in found
        and found[content.hashed].digest == content.digest
        and content.end in ("", _ending(found[content.size].end)[0])
    }


def _ending(last_bytes: bytes) -> tuple[str, bool]:
    return xxh3_128_hexdigest(last_bytes)[:_SHORT], not last_bytes.endswith((b"\n", b"\0"))


def _prefixes(path: Path, sizes: Iterable[int]) -> Iterator[_Prefix]:
    """The content up to each rising size, and up to its end if that comes first."""
    running, done, end = xxh3_128(), 0, b""
    with open_content(path) as content:
        for size in sizes:
            while done < size and (block := content.read(min(size - done, _READ_BYTES))):
                running.update(block)
                done, end = done + len(block), (end + block[-_END_BYTES:])[-_END_BYTES:]
            yield _Prefix(done, running.hexdigest(), end, content.damaged)
            if done < size:
                return
