"""The headers of a block's lines, gathered by the layouts that the grammar gives."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer, Layouts
from ..severities import NO_SEVERITY
from ..stamps import read_stamps
from .fortinet import read_keys
from .grammar import HEADER_LAYOUT, Style, header_layout
from .rfc5424 import read_5424

_MOST_WORDS = 10  # of a header, after its time


@dataclass(frozen=True)
class Heads:
    """The headers of those lines that have one."""

    rows: np.ndarray
    clocks: np.ndarray  # where each time of day is
    stamps: np.ndarray
    hosts: pa.Array
    programs: pa.Array
    mnemonics: pa.Array  # those that are not part of the text
    severities: np.ndarray
    host_starts: np.ndarray
    text_starts: np.ndarray
    is_certain: np.ndarray
    is_bare: np.ndarray
    is_doubtful: np.ndarray
    is_keyed: np.ndarray  # the pairs of its text have been read

    def where(self, keep: np.ndarray) -> "Heads":
        """Those for which `keep` is true."""
        if keep.all():
            return self
        return Heads(*(values.take(np.flatnonzero(keep)) for values in vars(self).values()))


def read_heads(buffer: Buffer, starts: np.ndarray, ends: np.ndarray, clock: np.ndarray) -> Heads:
    """The headers that begin at `starts`. `clock` is where each one's time of day is, or -1."""
    rows = np.flatnonzero(clock >= 0)
    layouts = _find_layouts(buffer, starts[rows], clock[rows], ends[rows])
    is_header = layouts["style"] > Style.UNFINISHED
    if not is_header.all():
        rows, layouts = rows[is_header], layouts.where(is_header)
    starts, ends = starts[rows], ends[rows]

    stamps = read_stamps(buffer, starts, layouts.part("stamp"))
    stamps["unsynced"] = layouts["unsynced"]
    (priorities,) = buffer.numbers(starts, layouts, "priority")
    severities = np.where(layouts.part("priority")["width"] > 0, priorities & 7, NO_SEVERITY)
    if (layouts.distinct["level"] != NO_SEVERITY).any():
        severities = np.where(layouts["level"] == NO_SEVERITY, severities, layouts["level"])
    text_starts = np.minimum(starts + layouts["length"], ends)
    hosts = buffer.field(starts, layouts.part("host"))
    programs = mnemonics = pa.nulls(len(rows), pa.string())
    if (is_5424 := layouts["style"] == Style.RFC5424).any():
        some_programs, some_mnemonics, text_starts[is_5424] = read_5424(
            buffer, text_starts[is_5424], ends[is_5424]
        )
        programs, mnemonics = (
            fill(programs, is_5424, some_programs),
            fill(mnemonics, is_5424, some_mnemonics),
        )
    is_read = np.ones(len(rows), bool)
    if (is_keyed := layouts["style"] == Style.KEYED).any():
        priority = layouts.part("priority")
        keys = starts + np.where(priority["width"] > 0, priority["at"] + priority["width"] + 1, 0)
        names, stamps["offset"][is_keyed], levels, is_read[is_keyed] = read_keys(
            buffer, keys[is_keyed], ends[is_keyed]
        )
        hosts = fill(hosts, is_keyed, names)
        severities[is_keyed] = np.where(levels == NO_SEVERITY, severities[is_keyed], levels)
    text_starts = buffer.skip_gap(text_starts, ends)
    flags = (*(layouts[name] for name in ("is_certain", "is_bare", "is_doubtful")), is_keyed)
    host_starts = starts + layouts.part("host")["at"]
    fields = (stamps, hosts, programs, mnemonics, severities)
    return Heads(rows, clock[rows], *fields, host_starts, text_starts, *flags).where(is_read)


def _find_layouts(
    buffer: Buffer, starts: np.ndarray, clocks: np.ndarray, ends: np.ndarray
) -> Layouts:
    """Show the grammar as few words as will do: the fewer, the more lines share an outline."""
    stops = buffer.word_ends(clocks)
    goes_on = (stops < ends) & (buffer.at(stops - 1) != ord(":"))
    stops = np.where(goes_on, buffer.word_ends(stops + 1), stops)
    layouts = buffer.layouts(starts, stops + 1, header_layout, HEADER_LAYOUT)
    for _ in range(_MOST_WORDS):
        more = np.flatnonzero((layouts["style"] == Style.UNFINISHED) & (stops < ends))
        if not len(more):
            break
        stops[more] = buffer.word_ends(stops[more] + 1)
        longer = buffer.layouts(starts[more], stops[more] + 1, header_layout, HEADER_LAYOUT)
        layouts = layouts.replaced(more, longer)
    return layouts


def fill(whole: pa.Array, where: np.ndarray, values: pa.Array) -> pa.Array:
    """`whole`, with `values` in the places at which `where` is true."""
    return values if where.all() else pc.replace_with_mask(whole, pa.array(where), values)
