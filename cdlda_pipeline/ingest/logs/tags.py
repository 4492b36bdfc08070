"""The program and the severity that the first words of a text give."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa

from ..buffer import SPAN, Buffer, span
from ..severities import NO_SEVERITY, SEVERITIES

_TAG_LAYOUT = np.dtype([("program", SPAN), ("digit", SPAN), ("level", "i1")])
_PROGRAM = re.compile(r"(?P<program>[A-Za-z/_][^\s:\[]*)(?:\[0+\]:?|:)(?= |$)", re.ASCII)
_MNEMONIC = re.compile(  # Cisco's %LINK-3-UPDOWN; Huawei's and H3C's %%01IFNET/4/IF_STATE
    r"(?:^| )(?:%[A-Z][\w-]*?-(?=0[-:])|%*0*[A-Z][\w-]*/(?=0/\w))(?P<digit>0)", re.ASCII
)
_LEVEL = re.compile(r"(?:0+ )?(?:\[(?:\w+:)?(?P<bracketed>\w+)\]|(?P<bare>[A-Z]+):?)$", re.ASCII)


def read_tags(buffer: Buffer, starts: np.ndarray) -> tuple[pa.Array, np.ndarray]:
    """The program and severity of the texts that begin at `starts`."""
    ends = buffer.word_ends(starts)
    goes_on = (buffer.at(ends + 1) == ord("%")) | buffer.is_digit(starts)
    goes_on &= buffer.at(ends) == ord(" ")
    ends[goes_on] = buffer.word_ends(ends[goes_on] + 1)
    layouts = buffer.layouts(starts, ends, _tag_layout, _TAG_LAYOUT)
    (digits,) = buffer.numbers(starts, layouts, "digit")
    severity = np.where(
        (layouts.part("digit")["width"] > 0) & (digits < 8), digits, layouts["level"]
    )
    return buffer.field(starts, layouts.part("program")), severity


@lru_cache(maxsize=1 << 17)
def _tag_layout(outline: bytes) -> bytes:
    words = outline.decode("latin-1")
    program, digit, level = (0, 0), (0, 0), NO_SEVERITY
    if named := _LEVEL.match(words):
        level = SEVERITIES.get((named["bracketed"] or named["bare"]).lower(), NO_SEVERITY)
    if mnemonic := _MNEMONIC.search(words):
        digit = span(*mnemonic.span("digit"))
    if (tag := _PROGRAM.match(words)) and level == NO_SEVERITY and not _MNEMONIC.match(words):
        program = span(*tag.span("program"))
    return np.array((program, digit, level), _TAG_LAYOUT).tobytes()
