"""Syslog lines of all vendors, a block at a time."""

import numpy as np
import pyarrow.compute as pc

from ..batch import Entries, field_table
from ..buffer import Buffer
from ..severities import NO_SEVERITY
from .heads import read_heads
from .hosts import settle_hosts
from .relays import unwrap_relayed
from .tags import read_tags

_CLOCK_REACH = 250  # how far into a line its time may stand


def read_syslog(buffer: Buffer, starts: np.ndarray, ends: np.ndarray, kind: str) -> Entries:
    """The entries among these lines; their `rows` are places in `starts`."""
    clocks = buffer.first_clocks(starts, np.minimum(ends, starts + _CLOCK_REACH), is_dated=False)
    heads = read_heads(buffer, starts, ends, clocks)
    starts, ends = starts[heads.rows], ends[heads.rows]
    heads = settle_hosts(buffer, unwrap_relayed(buffer, heads, ends))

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
    return Entries(heads.rows, heads.stamps, fields)
