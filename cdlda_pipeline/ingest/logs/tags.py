"""What the first words of a text give: its program, its severity, and its likely formats."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..buffer import SPAN, Buffer, span
from ..formats import CATALOGUE
from ..formats.entries import Cued
from ..severities import NO_SEVERITY, SEVERITIES

# A set of these formats is a number with a bit for each.
CUED = [entry for entry in CATALOGUE if isinstance(entry, Cued)]
OF_LINES = sum(1 << bit for bit, entry in enumerate(CUED) if entry.place != "text")
OF_TEXTS = sum(1 << bit for bit, entry in enumerate(CUED) if entry.place != "line")

_CUES = [re.compile(entry.cue, re.ASCII) for entry in CUED]
_ANY_CUE = re.compile("|".join(entry.cue for entry in CUED), re.ASCII)
_PRIORITY = re.compile(r"<0{1,3}>")
_WORDS = re.compile(r"0\S* \S*|\S* %\S*|\S*", re.ASCII)
_TAG_LAYOUT = np.dtype([("program", SPAN), ("digit", SPAN), ("level", "i1"), ("cues", "u8")])
_PROGRAM = re.compile(r"(?P<program>[A-Za-z/_][^\s:\[]*)(?:\[0+\]:?|:)(?= |$)", re.ASCII)
_MNEMONIC = re.compile(  # Cisco's %LINK-3-UPDOWN; Huawei's and H3C's %%01IFNET/4/IF_STATE
    r"(?:^\*?|^\[\w\w\]| \*?)(?:[%#][A-Z][\w-]*?-(?=0[-:])|%*0*[A-Z][\w-]*/(?=0/\w))(?P<digit>0)",
    re.ASCII,
)
_LEVEL = re.compile(r"(?:0+ )?(?:\[(?:\w+:)?(?P<bracketed>\w+)\]|(?P<bare>[A-Z]+):?)$", re.ASCII)


class Tags(NamedTuple):
    """Of each text."""

    programs: pa.Array
    severities: np.ndarray
    cues: np.ndarray  # the formats whose cue it shows


def read_tags(buffer: Buffer, starts: np.ndarray) -> Tags:
    """The tags of the texts that begin at `starts`."""
    ends = buffer.opening_ends(starts)
    layouts = buffer.layouts(starts, ends, _tag_layout, _TAG_LAYOUT)
    (digits,) = buffer.numbers(starts, layouts, "digit")
    severity = np.where(
        (layouts.part("digit")["width"] > 0) & (digits < 8), digits, layouts["level"]
    )
    return Tags(buffer.field(starts, layouts.part("program")), severity, layouts["cues"].copy())


@lru_cache(maxsize=1 << 17)
def _tag_layout(outline: bytes) -> bytes:
    opening = outline.decode("latin-1")
    words = found[0] if (found := _WORDS.match(opening)) else ""
    program, digit, level = (0, 0), (0, 0), NO_SEVERITY
    if named := _LEVEL.match(words):
        level = SEVERITIES.get((named["bracketed"] or named["bare"]).lower(), NO_SEVERITY)
    if mnemonic := _MNEMONIC.search(words):
        digit = span(*mnemonic.span("digit"))
    if (tag := _PROGRAM.match(words)) and level == NO_SEVERITY and not _MNEMONIC.match(words):
        program = span(*tag.span("program"))
    return np.array((program, digit, level, _cues(opening)), _TAG_LAYOUT).tobytes()


def _cues(opening: str) -> int:
    start = priority.end() if (priority := _PRIORITY.match(opening)) else 0
    if not _ANY_CUE.match(opening, start):
        return 0
    return sum(1 << bit for bit, cue in enumerate(_CUES) if cue.match(opening, start))
