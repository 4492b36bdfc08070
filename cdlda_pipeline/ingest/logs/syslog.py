"""Syslog lines of all vendors, a block at a time."""

import numpy as np
import pyarrow.compute as pc

from ..batch import Entries, field_table
from ..buffer import Buffer
from ..severities import NO_SEVERITY
from .escapes import without_escapes
from .heads import Heads, read_heads
from .hosts import settle_hosts
from .relays import inner_heads, is_from_device, unwrap_relayed
from .seams import find_seams
from .tags import read_tags

_CLOCK_REACH = 250  # how far into a line its time may stand
_MOST_RELAYS = 3


def read_syslog(
    buffer: Buffer, starts: np.ndarray, ends: np.ndarray, kind: str
) -> tuple[Entries, np.ndarray, np.ndarray]:
    """The entries among these lines, their texts' cues, and where second records begin in them.

    The entries' `rows` are places in `starts`.
    """
    clocks = buffer.first_clocks(starts, np.minimum(ends, starts + _CLOCK_REACH), is_dated=False)
    outer = read_heads(buffer, starts, ends, clocks)
    starts, ends = starts[outer.rows], ends[outer.rows]
    heads, later_clocks = _past_relays(buffer, outer, ends)
    seams = find_seams(buffer, outer, starts, ends, later_clocks)
    return *_entries(buffer, settle_hosts(buffer, heads), starts, ends, kind), seams


def read_carried(
    buffer: Buffer, starts: np.ndarray, ends: np.ndarray, has_program: np.ndarray, are_lines: bool
) -> tuple[Entries, np.ndarray]:
    """The entries among texts that are a device's whole line, and their own texts' cues.

    Where the texts `are_lines` of a file, a time with no host after it is a header too.
    """
    clocks = buffer.first_clocks(starts, np.minimum(ends, starts + _CLOCK_REACH), is_dated=True)
    if not (heads := inner_heads(buffer, starts, ends, clocks)):
        return Entries.none(), np.empty(0, np.uint64)
    is_line = is_from_device(buffer, heads, starts, has_program)
    heads = heads.where(is_line | (are_lines & heads.hosts.is_null().to_numpy(False)))
    starts, ends = starts[heads.rows], ends[heads.rows]
    return _entries(buffer, _past_relays(buffer, heads, ends)[0], starts, ends, "syslog")


def _past_relays(buffer: Buffer, heads: Heads, ends: np.ndarray) -> tuple[Heads, np.ndarray]:
    """The innermost heads, and the first time of day in each text that is no relay's, or -1."""
    later_clocks = clocks = buffer.first_clocks(heads.text_starts, ends, is_dated=True)
    for _ in range(_MOST_RELAYS):
        outer, heads = heads, unwrap_relayed(buffer, heads, ends, clocks)
        if heads is outer:
            break
        stops = np.where(heads.text_starts > outer.text_starts, ends, 0)
        clocks = buffer.first_clocks(heads.text_starts, stops, is_dated=True)
    later_clocks[later_clocks < heads.text_starts] = -1
    return heads, later_clocks


def _entries(
    buffer: Buffer, heads: Heads, starts: np.ndarray, ends: np.ndarray, kind: str
) -> tuple[Entries, np.ndarray]:
    programs, severities, cues = read_tags(buffer, heads.text_starts)
    ends = ends - (buffer.at(ends - 1) == ord("\r"))
    texts = without_escapes(buffer.strings(heads.text_starts, ends))
    if (buffer.at(ends - 1) <= ord(" ")).any():
        texts = pc.ascii_rtrim_whitespace(texts)
    if heads.mnemonics.null_count < len(texts):
        texts = pc.coalesce(pc.binary_join_element_wise(heads.mnemonics, texts, ": "), texts)
    if heads.programs.null_count < len(texts):
        programs = pc.coalesce(heads.programs, programs)
    severities = np.where(severities == NO_SEVERITY, heads.severities, severities)
    headers = buffer.strings(starts, heads.text_starts)
    fields = field_table(heads.hosts, kind, headers, texts, severities, programs)
    return Entries(heads.rows, heads.stamps, fields), cues * ~heads.is_keyed
