"""Lines in which a record follows a cut-off one, as after a crash or `cat` of unfinished files."""

import string

import numpy as np
import pyarrow.compute as pc

from ..buffer import Buffer
from ..stamps import day_of_year
from .heads import Heads, read_heads

_IN_A_WORD = (string.ascii_letters + string.digits).encode()
_CLOSING = b'.)]"'
_MOST_DAYS_APART = 31


def find_seams(
    buffer: Buffer, heads: Heads, starts: np.ndarray, ends: np.ndarray, later_clocks: np.ndarray
) -> np.ndarray:
    """Where second records begin. `later_clocks` is the first time of day in each text, or -1.

    A text may quote a log line, but sets it off. A second record's header touches the word before
    it, is spelled like the line's own, and has a near date and a host that the file knows.
    """
    rows = np.flatnonzero(later_clocks >= 0)
    seams = later_clocks[rows] - (heads.clocks[rows] - starts[rows])
    word_ends = seams - 1 - buffer.is_among(seams - 1, _CLOSING)
    is_likely = buffer.is_among(word_ends, _IN_A_WORD) & (seams > heads.clocks[rows])
    is_likely &= _kind_at(buffer, seams) == _kind_at(buffer, starts[rows])
    rows, seams = rows[is_likely], seams[is_likely]
    if not len(rows):
        return seams
    second = read_heads(buffer, seams, ends[rows], later_clocks[rows])
    is_known = pc.is_in(second.hosts, heads.hosts, skip_nulls=True).to_numpy(zero_copy_only=False)
    is_record = is_known | second.is_certain | (buffer.at(second.text_starts) == ord("%"))
    apart = np.abs(day_of_year(second.stamps) - day_of_year(heads.stamps[rows[second.rows]]))
    return seams[second.rows[is_record & (np.minimum(apart, 366 - apart) <= _MOST_DAYS_APART)]]


def _kind_at(buffer: Buffer, positions: np.ndarray) -> np.ndarray:
    """The byte at each position, with one value for all digits and one for all capitals."""
    is_capital = buffer.is_among(positions, string.ascii_uppercase.encode())
    kinds = np.where(is_capital, ord("A"), buffer.at(positions))
    return np.where(buffer.is_digit(positions), ord("0"), kinds)
