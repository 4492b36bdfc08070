"""What a format is given to read: whole lines, or the texts inside other records."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..batch import Entries
from ..buffer import Buffer
from ..severities import NO_SEVERITY


@dataclass(frozen=True)
class Stretches:
    """Stretches of a buffer, each followed by a line feed."""

    buffer: Buffer
    starts: np.ndarray
    ends: np.ndarray
    origins: np.ndarray  # the starts, before any priority was passed
    is_named: np.ndarray | None = None  # for texts: whether the record around has a source

    @classmethod
    def of_lines(cls, buffer: Buffer, starts: np.ndarray, ends: np.ndarray) -> "Stretches":
        """Whole lines."""
        return cls(buffer, starts, ends, starts)

    @classmethod
    def of_texts(cls, entries: Entries) -> "Stretches":
        """The texts of these entries."""
        texts = pc.binary_join_element_wise(entries.column("text"), "", "\n")
        buffer, starts, ends = Buffer.of(texts)
        return cls(buffer, starts, ends - 1, starts, is_given(entries.column("source")))

    @property
    def are_texts(self) -> bool:
        """Whether they stand inside other records."""
        return self.is_named is not None

    def take(self, rows: np.ndarray) -> "Stretches":
        """Those at these places."""
        is_named = None if self.is_named is None else self.is_named[rows]
        places = (self.starts[rows], self.ends[rows], self.origins[rows])
        return Stretches(self.buffer, *places, is_named)

    def after_priority(self) -> tuple["Stretches", np.ndarray]:
        """The stretches less a priority such as `<38>`, and the severity that it gives."""
        buffer, starts = self.buffer, self.starts.copy()
        severities = np.full(len(starts), NO_SEVERITY, np.int8)
        rows = np.flatnonzero(buffer.at(starts) == ord("<"))
        values = np.zeros(len(rows), np.int64)
        for place in (1, 2, 3):
            at = self.starts[rows] + place
            values = 10 * values + (buffer.at(at) & 15)
            is_digit, is_last = buffer.is_digit(at), buffer.at(at + 1) == ord(">")
            done = is_digit & is_last
            starts[rows[done]], severities[rows[done]] = at[done] + 2, values[done] & 7
            rows, values = rows[is_digit & ~is_last], values[is_digit & ~is_last]
        return replace(self, starts=starts), severities

    def unless_named(self, rows: np.ndarray, senders: pa.Array) -> pa.Array:
        """The senders of these rows, but for those whose record has a source already."""
        if self.is_named is None:
            return senders
        return pc.if_else(self.is_named[rows], pa.scalar(None, pa.string()), senders)


def is_given(values: pa.Array) -> np.ndarray:
    """Which are not null."""
    return values.is_valid().to_numpy(zero_copy_only=False)
