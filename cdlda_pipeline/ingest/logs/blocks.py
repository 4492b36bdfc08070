"""Files of lines, in any mix of formats."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from ...settings.input import InputSettings
from ..ahead import in_order
from ..batch import Batch, Entries, Role
from ..buffer import Buffer
from ..content import Content
from ..lines import MAX_LINE_BYTES, Block, read_blocks, sample_blocks
from .dirt import Sorter
from .structured import read_json, read_pattern
from .syslog import read_syslog

_RECORD_START = re.compile(rb"\{\"|\S.{0,250}?\d:\d\d:\d\d")
_UNINDENTED = re.compile(rb"\S")


def read_log(content: Content, settings: InputSettings, thinned: bool) -> Iterator[Batch]:
    """The file's batches. If `thinned`, only an even sample of its lines is read."""
    sorter = Sorter()
    starts_record = _UNINDENTED if settings.pattern else _RECORD_START
    blocks = read_blocks(content, settings.encoding, starts_record.match)
    blocks = sample_blocks(content, settings.encoding) if thinned else blocks
    for batch in in_order(lambda block: read_block(block, settings), blocks):
        entries = sorter.sort(batch.lines, batch.roles, batch.entries)
        yield Batch(batch.lines, batch.numbers, batch.roles, entries, batch.notes)


def read_block(block: Block, settings: InputSettings) -> Batch:
    """Find the lines that begin a record. The user's pattern is tried first."""
    batch, seams = _read_lines(block, settings)
    return _read_lines(block.split_at(seams), settings)[0] if len(seams) else batch


def _read_lines(block: Block, settings: InputSettings) -> tuple[Batch, np.ndarray]:
    buffer, starts = Buffer(block.data), block.starts
    lines = buffer.lines(block.ends)
    roles = np.full(len(starts), Role.UNREADABLE, np.uint8)
    roles[block.ends - starts > MAX_LINE_BYTES] = Role.TOO_LONG
    if block.cut_off:
        roles[-1] = Role.CUT_OFF

    parts = []
    if settings.pattern:
        found = read_pattern(lines, settings.pattern, settings)
        parts.append(found.where(roles[found.rows] == Role.UNREADABLE))
        roles[parts[0].rows] = Role.MESSAGE
    is_json = buffer.at(starts) == ord("{")
    rows = np.flatnonzero((roles == Role.UNREADABLE) & is_json)
    parts += read_json(lines.take(rows), rows, settings)
    rows = np.flatnonzero((roles == Role.UNREADABLE) & ~is_json)
    found, seams = read_syslog(buffer, starts[rows], block.ends[rows], settings.kind or "syslog")
    entries = Entries.merge([*parts, Entries(rows[found.rows], found.stamps, found.fields)])

    has_text = pc.binary_length(entries.fields["text"]).to_numpy() > 0
    roles[entries.rows] = np.where(has_text, Role.MESSAGE, Role.NO_TEXT)
    return Batch(lines, block.numbers, roles, entries.where(has_text), block.notes), seams
