"""Which reader a file needs, told by its content."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..settings.input import InputSettings
from .batch import Batch, Role
from .content import Content, open_content
from .files import PARQUET_MAGIC, ZIP_MAGIC
from .framing import Cutter
from .lines import SAMPLE_BYTES, find_cutter, first_lines, has_plain_line_feeds, is_binary
from .logs.blocks import read_block, read_log
from .logs.captures import SECTION_START
from .records import WARNING
from .tables.delimited import Dialect, find_dialect, split_rows
from .tables.rows import HEADER_REACH, read_table
from .tables.workbooks import read_workbook

_TITLES_WITH_A_TIME = 2
_DAMAGED = (
    f"{WARNING}the archive is cut off or damaged. What follows that place is lost, and the "
    "last lines before it may be garbled."
)


def read_batches(
    path: Path,
    settings: InputSettings,
    thinned: bool = False,
    progress: Callable[[int], None] | None = None,
    opener: Callable[[Path], AbstractContextManager[Content]] = open_content,
) -> Iterator[Batch]:
    """A file's batches. `progress` gets the bytes on disk that were read since its last call."""
    with opener(path) as content:
        sample = content.read(SAMPLE_BYTES)
        if content.damaged and not sample:
            raise InputError("the archive is damaged from its start; nothing in it can be read")
    done = 0
    with opener(path) as content:
        for batch in _batches(content, sample, settings, thinned):
            is_last = content.damaged and len(batch.roles) and batch.roles[-1] == Role.CUT_OFF
            yield replace(batch, notes=(*batch.notes, _DAMAGED)) if is_last else batch
            if progress and (position := content.file.tell()) > done:
                progress(position - done)
                done = position
        if progress:
            progress(max(content.file.seek(0, os.SEEK_END) - done, 0))


def can_resume(sample: bytes, settings: InputSettings) -> bool:
    """Whether a file that begins so can be read on from a line, as `excerpts` does it."""
    is_container = sample.startswith((PARQUET_MAGIC, ZIP_MAGIC)) or sample[257:262] == b"ustar"
    is_lines = not is_container and has_plain_line_feeds(sample, settings.encoding)
    return is_lines and not _cutter(sample, settings)


def _cutter(sample: bytes, settings: InputSettings) -> Cutter | None:
    return None if settings.pattern else find_cutter(sample, settings.encoding)


def _batches(
    content: Content, sample: bytes, settings: InputSettings, thinned: bool
) -> Iterator[Batch]:
    if sample.startswith(PARQUET_MAGIC):
        from .tables.parquet import read_parquet  # logs do not need Parquet's library

        return read_parquet(content, settings)
    if sample.startswith(ZIP_MAGIC):
        return read_workbook(content, settings)
    if is_binary(sample, settings.encoding):
        raise InputError("it is binary, and neither Parquet, xlsx nor a known archive")
    if cutter := _cutter(sample, settings):
        return read_log(content, settings, thinned, cutter)
    if dialect := _dialect(sample, settings):
        rows = split_rows(content, settings.encoding, dialect)
        return read_table(rows, dialect.header, settings)
    return read_log(content, settings, thinned)


def _dialect(sample: bytes, settings: InputSettings) -> Dialect | None:
    """A table's header stands above all that reads as a log, but for a title with a time."""
    batch = read_block(first_lines(sample, settings.encoding, HEADER_REACH), settings)
    is_record = batch.roles == Role.MESSAGE
    in_reach = is_record.cumsum() <= _TITLES_WITH_A_TIME
    lines = [line.rstrip("\r\n") for line in batch.lines.filter(in_reach).to_pylist()]
    if is_record[in_reach].all() or any(map(SECTION_START.match, lines)):
        return None
    return find_dialect(lines, settings)
