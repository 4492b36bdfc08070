"""Syslog lines of all vendors, a block at a time."""

import numpy as np
import pyarrow.compute as pc

from ..batch import Entries, field_table
from ..buffer import Buffer
from ..severities import NO_SEVERITY
from .heads import read_heads
from .hosts import settle_hosts
from .relays import unwrap_relayed
from .seams import find_seams
from .tags import read_tags

_CLOCK_REACH = 250  # how far into a line its time may stand


def read_syslog(
    buffer: Buffer, starts: np.ndarray, ends: np.ndarray, kind: str
) -> tuple[Entries, np.ndarray]:
    """The entries among these lines, and the places in them at which a second record begins.

    The entries' `rows` are places in `starts`.
    """
    clocks = buffer.first_clocks(starts, np.minimum(ends, starts + _CLOCK_REACH), is_dated=False)
    outer = read_heads(buffer, starts, ends, clocks)
    starts, ends = starts[outer.rows], ends[outer.rows]
    later_clocks = buffer.first_clocks(outer.text_starts, ends, is_dated=True)
    heads = unwrap_relayed(buffer, outer, ends, later_clocks)
    later_clocks[later_clocks < heads.text_starts] = -1  # those of a relayed header
    seams = find_seams(buffer, outer, starts, ends, later_clocks)
    heads = settle_hosts(buffer, heads)

    programs, severities = read_tags(buffer, heads.text_starts)
    ends = ends - (buffer.at(ends - 1) == ord("\r"))
    texts = buffer.strings(heads.text_starts, ends)
    if (buffer.at(ends - 1) <= ord(" ")).any():
        texts = pc.ascii_rtrim_whitespace(texts)
    if heads.mnemonics.null_count < len(texts):
        texts = pc.coalesce(pc.binary_join_element_wise(heads.mnemonics, texts, ": "), texts)
    if heads.programs.null_count < len(texts):
        programs = pc.coalesce(heads.programs, programs)
    severities = np.where(severities == NO_SEVERITY, heads.severities, severities)
    headers = buffer.strings(starts, heads.text_starts)
    fields = field_table(heads.hosts, kind, headers, texts, severities, programs)
    return Entries(heads.rows, heads.stamps, fields), seams
