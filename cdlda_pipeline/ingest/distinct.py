"""Reading several files so that each record comes once, however many of them hold it."""

import logging
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import count
from pathlib import Path

import numpy as np
import pyarrow as pa

from ..errors import InputError
from ..kernels import on_all_cores
from ..settings.input import InputSettings
from .files import FoundPath, source_of
from .fingerprints import Beginnings, Fingerprint, take_fingerprint
from .reading import read_file
from .records import MESSAGE_SCHEMA, Chunk
from .strays import leave_out_or_raise
from .twins import (
    Log,
    Span,
    Stretch,
    by_stretch,
    find_twins,
    moments,
    precedence,
    sources_of,
    span_of,
)

_COPY = re.compile(r"^copy of |(?:\.log)?[-_. (]+(?:copy|bak|orig)\b.*| \(\d+\)$", re.IGNORECASE)

_log = logging.getLogger(__name__)


def find_holders(
    contents: Mapping[Path, Fingerprint], settings: InputSettings, preferred: Collection[Path] = ()
) -> dict[Path, Path]:
    """For each file the fullest one that holds all its bytes, which may be the file itself.

    Among equal files it is a preferred one, then one with settings of its own, then the shortest.
    """

    def rank(path: Path) -> tuple[int, bool, int, int, Path]:
        rules = len(settings.rules_for(path))
        return -contents[path].size, path not in preferred, -rules, len(str(path)), path

    beginnings = Beginnings(contents.values())
    first_source = cache(partial(_first_source, settings=settings))
    fuller: dict[Fingerprint, list[Path]] = defaultdict(list)
    holders = {}
    for path in sorted(contents, key=rank):
        # Where lines name no host, two devices can log the very same bytes.
        alike = (
            other
            for other in fuller[contents[path]]
            if are_named_alike(path, other) or first_source(path) in (None, first_source(other))
        )
        holders[path] = next(alike, path)
        if holders[path] == path and len(contents) > 1:
            for content in beginnings.of(path, contents[path]):
                fuller[content].append(path)
    return holders


def distinct_files(files: Sequence[Path], settings: InputSettings) -> list[Path]:
    """The files in their order, without those that another of them holds whole."""
    read = [file for file in files if not settings.for_file(file).skip]
    if len(read) < 2:
        return list(files)
    contents = dict(zip(read, on_all_cores(take_fingerprint, read), strict=True))
    holders = find_holders(contents, settings)
    for file in read:
        if holders[file] != file:
            tell_if_damaged(file, contents[file])
    return [file for file in files if holders.get(file, file) == file]


def tell_if_damaged(path: Path, content: Fingerprint) -> None:
    """For a file that is not read, as it holds nothing of its own. It may once have held more."""
    if content.is_damaged and not content.size and not isinstance(path, FoundPath):
        raise InputError(
            f"{path}: the archive is damaged from its start; nothing in it can be read"
        )
    if content.is_damaged:
        _log.warning("%r is cut off or damaged, and nothing new can be read from it.", str(path))


def are_named_alike(one: Path, other: Path) -> bool:
    """As leaf1.log is to leaf1.log.2.gz and to "leaf1 (copy).log", but not to leaf10.log."""
    return _COPY.sub("", source_of(one)) == _COPY.sub("", source_of(other))


def read_distinct(
    files: Sequence[Path], settings: InputSettings, folder: Path | None = None
) -> Iterator[tuple[Path, Chunk]]:
    """The files' chunks. A record that several hold stays in the first of them by name.

    Until all are read, the messages wait in memory, or else in `folder`.
    """
    names = (folder / f"waiting-{number}.arrow" if folder else None for number in count())
    waiting: dict[Path, list[_Waiting]] = {}
    for file in files:
        chunks: list[_Waiting] = []
        try:
            for chunk in read_file(file, settings):
                if len(files) == 1:
                    yield file, chunk
                else:
                    chunks.append(_Waiting.of(chunk, chunks[-1].stop if chunks else 0, next(names)))
            waiting[file] = chunks
        except InputError as refusal:
            leave_out_or_raise(file, settings.for_file(file), refusal)
    ranked = sorted(waiting, key=lambda file: precedence(str(file.absolute())))
    twins = find_twins([_as_log(file, waiting[file]) for file in ranked])
    surplus: dict[Path, list[np.ndarray]] = defaultdict(lambda: [np.empty(0, np.int64)])
    for (log, _), rows in by_stretch(twins[twins["is_surplus"]]).items():
        surplus[ranked[log]].append(rows["record"])
    for file, chunks in waiting.items():
        records = np.concatenate(surplus[file])
        for each in chunks:
            yield file, each.without(records)


@dataclass(frozen=True)
class _Waiting:
    """A chunk whose messages are put aside. They are its file's records `start` to `stop`."""

    rest: Chunk
    start: int
    stop: int
    messages: Callable[[], pa.Table]
    ends: tuple[int, ...] = ()  # the times of its first and last message
    span: Span | None = None
    sources: tuple[str, ...] | None = None

    @classmethod
    def of(cls, chunk: Chunk, start: int, path: Path | None) -> "_Waiting":
        table = chunk.messages
        rest, stop = replace(chunk, messages=MESSAGE_SCHEMA.empty_table()), start + len(table)
        if not len(table):
            return cls(rest, start, stop, lambda: table)
        ends = tuple(moments(table)[[0, -1]].tolist())
        messages = _put_aside(table, path) if path else lambda: table
        return cls(rest, start, stop, messages, ends, span_of(table), sources_of(table))

    def load(self, columns: list[str], _: Span) -> Iterator[pa.Table]:
        records = pa.array(np.arange(self.start, self.stop))
        yield self.messages().append_column("record", records).select(columns)

    def without(self, records: np.ndarray) -> Chunk:
        rows = records[slice(*records.searchsorted([self.start, self.stop]))] - self.start
        is_kept = np.ones(self.stop - self.start, bool)
        is_kept[rows] = False
        messages = self.messages().filter(is_kept) if len(rows) else self.messages()
        return replace(self.rest, messages=messages, duplicates=len(rows))


def _put_aside(table: pa.Table, path: Path) -> Callable[[], pa.Table]:
    options = pa.ipc.IpcWriteOptions(compression="lz4")
    with pa.ipc.new_stream(str(path), table.schema, options=options) as writer:
        writer.write_table(table)
    return lambda: pa.ipc.open_stream(path.read_bytes()).read_all()


def _as_log(file: Path, chunks: Sequence[_Waiting]) -> Log:
    ends = [moment for each in chunks for moment in each.ends] or [None]  # type: ignore[list-item]
    stretches = [Stretch(each.span, each.sources, each.load) for each in chunks if each.span]
    return Log(str(file.absolute()), ends[0], ends[-1], stretches)


def _first_source(path: Path, settings: InputSettings) -> str | None:
    with suppress(InputError):  # the file that holds it is read, and refused, in its place
        for chunk in read_file(path, settings):
            if chunk.messages.num_rows:
                return str(chunk.messages["source"][0].as_py())
    return None
