"""Which files hold the same content: a rotated, compressed or copied file, or an earlier state."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from xxhash import xxh3_128

from ..ingest.content import open_content
from ..ingest.files import source_of
from ..ingest.reading import read_file
from ..kernels import on_all_cores
from ..settings.input import InputSettings

_READ_BYTES = 1 << 20
_FIRST_MARK_BYTES = 32
_COPY = re.compile(r"^copy of |(?:\.log)?[-_. (]+(?:copy|bak|orig)\b.*| \(\d+\)$", re.IGNORECASE)


@dataclass(frozen=True)
class Fingerprint:
    """A file's decompressed content."""

    size: int
    digest: str
    marks: tuple[str, ...]  # digests of the first 0, 32, 64, 128, ... bytes
    ends_in_mid_line: bool

    def may_begin(self, other: "Fingerprint") -> bool:
        """Whether the other is longer, and begins like this one as far as the marks can tell."""
        return self.size < other.size and self.marks[-1] in other.marks


def take_fingerprint(path: Path) -> Fingerprint:
    """Read a file to its end."""
    sizes = chain([0], (_FIRST_MARK_BYTES << power for power in count()))
    *marks, whole = _prefixes(path, sizes)
    digests = tuple(mark.digest[:12] for mark in marks)
    return Fingerprint(whole.size, whole.digest, digests, whole.last_byte != b"\n")


class Beginnings:
    """Contents that files may begin with, arranged so that few have to be tried for each file."""

    def __init__(self, contents: Iterable[Fingerprint]) -> None:
        self._sizes: dict[str, set[int]] = defaultdict(set)
        self._digests = set()
        for content in contents:
            self._sizes[content.marks[-1]].add(content.size)
            self._digests.add(content.digest)

    def of(self, path: Path, content: Fingerprint) -> set[str]:
        """The digests of those that this file begins with or equals."""
        sizes = {size for mark in content.marks for size in self._sizes.get(mark, ())}
        shorter = sorted(size for size in sizes if size < content.size)
        found = [prefix.digest for prefix in _prefixes(path, shorter)] if shorter else []
        return self._digests.intersection([*found, content.digest])


def still_holds(path: Path, content: Fingerprint) -> bool:
    """Whether the file begins with this content, as it does if it has only grown."""
    return path.exists() and next(_prefixes(path, [content.size])).digest == content.digest


def find_originals(contents: Mapping[Path, Fingerprint], settings: InputSettings) -> list[Path]:
    """Leave out each file that another holds whole. Of equal files, the shortest path stays."""
    ranked = sorted(contents, key=lambda path: (-contents[path].size, len(str(path)), path))
    beginnings = Beginnings(contents.values())
    first_source = cache(partial(_first_source, settings=settings))
    holders: dict[str, list[Path]] = defaultdict(list)
    originals = set()
    for path in ranked:
        # Where lines name no host, two devices can log the very same bytes.
        if not any(
            _are_named_alike(path, holder) or first_source(path) in (None, first_source(holder))
            for holder in holders[contents[path].digest]
        ):
            originals.add(path)
            is_read = not settings.for_file(path).skip
            for digest in beginnings.of(path, contents[path]) if is_read else ():
                holders[digest].append(path)
    return [path for path in contents if path in originals]


def distinct_files(files: Sequence[Path], settings: InputSettings) -> list[Path]:
    """The files in their order, without those that another of them holds whole."""
    if len(files) < 2:
        return list(files)
    contents = dict(zip(files, on_all_cores(take_fingerprint, files), strict=True))
    return find_originals(contents, settings)


def _are_named_alike(one: Path, other: Path) -> bool:
    """As leaf1.log is to leaf1.log.2.gz and to "leaf1 (copy).log", but not to leaf10.log."""
    return _COPY.sub("", source_of(one)) == _COPY.sub("", source_of(other))


def _first_source(path: Path, settings: InputSettings) -> str | None:
    for chunk in read_file(path, settings):
        if chunk.messages.num_rows:
            return str(chunk.messages["source"][0].as_py())
    return None


class _Prefix(NamedTuple):
    size: int
    digest: str
    last_byte: bytes


def _prefixes(path: Path, sizes: Iterable[int]) -> Iterator[_Prefix]:
    """The content up to each rising size, and up to its end if that comes first."""
    running, done, last_byte = xxh3_128(), 0, b""
    with open_content(path) as content:
        for size in sizes:
            while done < size and (block := content.read(min(size - done, _READ_BYTES))):
                running.update(block)
                done, last_byte = done + len(block), block[-1:]
            yield _Prefix(done, running.hexdigest(), last_byte)
            if done < size:
                return
