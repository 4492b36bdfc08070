"""rsyslog writes a tab, a line feed and a return as #011, #012 and #015."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer

# A template is made of a text's first line. A state often stands just below it, and a dump runs on.
_JOINED_LINES = 3
_WIDTH = len("#012")


def without_escapes(texts: pa.Array) -> pa.Array:
    """Each run of escapes becomes a tab if it has no line end, and else a blank or a line feed."""
    buffer, starts, ends = Buffer.of(texts)
    at, rows = _find(buffer, starts, ends)
    if not len(at):
        return texts
    firsts = np.flatnonzero((np.diff(at, prepend=-1) != _WIDTH) | (np.diff(rows, prepend=-1) > 0))
    is_break = np.logical_or.reduceat(buffer.at(at + 3) != ord("1"), firsts)
    before = is_break.cumsum() - is_break
    lines = 1 + before - before[rows[firsts].searchsorted(rows[firsts])]
    marks = np.where(is_break, np.where(lines < _JOINED_LINES, ord(" "), ord("\n")), ord("\t"))

    data, keep = buffer.bytes.copy(), np.ones(len(buffer.bytes), bool)
    for place in range(_WIDTH):
        keep[at + place] = False
    data[at[firsts]], keep[at[firsts]] = marks, True
    dropped = _WIDTH * at.searchsorted(ends) - at[firsts].searchsorted(ends)
    offsets = pa.py_buffer(np.append(0, ends - dropped).astype(np.int32))
    plain = pa.StringArray.from_buffers(len(texts), offsets, pa.py_buffer(data[keep]))
    return pc.ascii_rtrim_whitespace(plain)


def _find(buffer: Buffer, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each escape's place and text. "PSU #012" is a number."""
    at = buffer.places_of("#")
    at = at[(buffer.at(at + 1) == ord("0")) & (buffer.at(at + 2) == ord("1"))]
    rows = starts.searchsorted(at, "right") - 1
    is_number = buffer.is_among(at + _WIDTH, b"0123456789 :,.)") | (at + _WIDTH >= ends[rows])
    is_number &= buffer.is_among(at - 1, b" (") & (at > starts[rows])
    is_escape = buffer.is_among(at + 3, b"125") & (at + _WIDTH <= ends[rows]) & ~is_number
    return at[is_escape], rows[is_escape]
