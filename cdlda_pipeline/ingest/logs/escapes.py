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

    # The stretches between the runs, each with the first byte of the run after it.
    run_starts, run_ends = at[firsts], at[np.append(firsts[1:], len(at)) - 1] + _WIDTH
    joints, data = buffer.gather(np.append(0, run_ends), np.append(run_starts + 1, ends[-1]))
    data[joints[1:-1] - 1] = marks
    runs_so_far = np.bincount(rows[firsts], minlength=len(ends)).cumsum()
    dropped = np.append(0, run_ends - joints[1:-1])[runs_so_far]
    offsets = pa.py_buffer(np.append(0, ends - dropped).astype(np.int32))
    plain = pa.StringArray.from_buffers(len(texts), offsets, pa.py_buffer(data))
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
