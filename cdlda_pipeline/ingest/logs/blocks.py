"""Files of lines, in any mix of formats."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...settings.input import InputSettings
from ..ahead import in_order
from ..batch import Batch, Entries, Role
from ..buffer import Buffer
from ..content import Content
from ..fields.nesting import likely_formats, read_lines, read_texts
from ..fields.stretches import Stretches
from ..framing import Cutter
from ..lines import MAX_LINE_BYTES, Block, framed_blocks, read_blocks, sample_blocks
from .dirt import Sorter
from .pattern import read_pattern
from .syslog import read_syslog
from .tags import OF_LINES

_RECORD_START = re.compile(rb"\{\"|<\d+>|\[?\d{10}|(?:\w+=|CEF:)\S+[ |]|\S.{0,250}?\d:\d\d:\d\d")
_UNINDENTED = re.compile(rb"\S")


def read_log(
    content: Content, settings: InputSettings, thinned: bool, cutter: Cutter | None = None
) -> Iterator[Batch]:
    """The file's batches. If `thinned`, an even sample of its lines will do."""
    sorter = Sorter()
    starts_record = _UNINDENTED if settings.pattern else _RECORD_START
    if cutter:
        blocks = framed_blocks(content, settings.encoding, cutter)
    elif thinned:
        blocks = sample_blocks(content, settings.encoding)
    else:
        blocks = read_blocks(content, settings.encoding, starts_record.match)
    for batch in in_order(lambda block: read_block(block, settings), blocks):
        yield replace(batch, entries=sorter.sort(batch.lines, batch.roles, batch.entries))


def read_block(block: Block, settings: InputSettings) -> Batch:
    """Find the lines that begin a record. The user's pattern is tried first."""
    batch, seams = _read_lines(block, settings)
    if len(seams):
        batch = _read_lines(block.split_at(seams), settings)[0]
    return _line_for_each(batch).with_texts_only()


def _read_lines(block: Block, settings: InputSettings) -> tuple[Batch, np.ndarray]:
    buffer, starts, ends = Buffer(block.data), block.starts, block.ends
    lines = buffer.lines(ends)
    roles = np.full(len(starts), Role.UNREADABLE, np.uint8)
    roles[ends - starts > MAX_LINE_BYTES] = Role.TOO_LONG
    is_open = (roles == Role.UNREADABLE) | (buffer.at(starts) == ord("{"))  # it may hold many
    if block.cut_off:
        roles[-1], is_open[-1] = Role.CUT_OFF, False
    parts = []

    def keep(found: Entries) -> None:
        parts.append(found)
        is_open[found.rows] = False

    def try_formats(formats: int) -> None:
        if formats and len(rows := np.flatnonzero(is_open)):
            some = Stretches.of_lines(buffer, starts[rows], ends[rows])
            keep(read_lines(some, formats, settings).at(rows))

    if settings.pattern:
        found = read_pattern(lines, settings.pattern, settings)
        keep(found.where(is_open[found.rows]))
    # Most files are in one format. Whichever that is, the others cost it nothing.
    likely = likely_formats(Stretches.of_lines(buffer, starts, ends), settings)
    try_formats(likely)
    seams = rows = np.flatnonzero(is_open & (buffer.at(starts) != ord("{")))
    if len(rows):
        found, cues, seams = read_syslog(
            buffer, starts[rows], ends[rows], settings.kind or "syslog"
        )
        keep(read_texts(found, cues, settings).at(rows))
    try_formats(OF_LINES & ~likely)
    entries = Entries.merge(parts)
    return Batch(lines, block.numbers, roles, entries, block.notes, block.folded_lines), seams


def _line_for_each(batch: Batch) -> Batch:
    """A line that holds several records counts as that many, under one number."""
    rows = batch.entries.rows
    if (np.diff(rows) > 0).all():
        return batch
    counts = np.bincount(rows, minlength=len(batch.lines))
    copies = np.maximum(counts, 1)
    olds = np.repeat(np.arange(len(counts)), copies)
    news = (copies.cumsum() - copies)[rows] + np.arange(len(rows)) - rows.searchsorted(rows)
    shown, is_shared = olds.copy(), counts[rows] > 1  # a reject then shows its own text
    shown[news[is_shared]] = len(counts) + np.flatnonzero(is_shared)
    lines = pa.concat_arrays([batch.lines, batch.entries.column("text")]).take(shown)
    entries = replace(batch.entries, rows=news)
    numbers, roles = batch.numbers[olds], batch.roles[olds]
    return replace(batch, lines=lines, numbers=numbers, roles=roles, entries=entries)
