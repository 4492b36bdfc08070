"""Who has been speaking, over some days: for a source's silence, and for that of all input."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..conditions.spans import DAY
from ..counts import Counts
from ..events.silence import Silence, find_silences
from .tally import Tally

HABIT_SECONDS = 3 * DAY  # a silence is held against the same hours of so many days before
_LEAST_STOP_SECONDS = 300.0  # a restart of the syslog server takes less
_LONGER = 2.0  # times the longest ordinary pause of all input
_ODD_PAUSES = 2  # the longest pauses may have been stops themselves


class Presence:
    """The buckets in which each source has logged."""

    def __init__(self, bucket_seconds: int) -> None:
        self._tally, self._seconds = Tally(bucket_seconds), bucket_seconds
        self._found: tuple[object, int, list[Silence]] = (None, 0, [])
        self._version = 0

    def add(self, buckets: np.ndarray, sources: list[str], alarms: np.ndarray) -> None:
        """Each source logged in its bucket. An alarm is input, but no sign of life."""
        columns = self._tally.columns(list(zip(sources, alarms.tolist(), strict=True)))
        self._tally.add(buckets, columns, np.ones(len(columns)))
        self._version += 1

    def silences(self, like: Counts) -> list[Silence]:
        """Those that reach into these counts, by their buckets."""
        first = like.start // self._seconds
        end = first + like.n_buckets
        if self._found[0] != (end, self._version):
            counts = self._counts(end)
            found = find_silences(counts, ["alarm"])
            self._found = (end, self._version), counts.start // self._seconds, found
        _, start, found = self._found
        shift = start - first
        moved = [replace(each, start=each.start + shift, end=each.end + shift) for each in found]
        return [each for each in moved if each.end > 0]

    def is_heard(self, source: str, since: float, until: float) -> bool:
        """Whether the source has logged between these times."""
        column = self._tally.keys.get((source, False))
        first, end = int(since // self._seconds) + 1, int(until // self._seconds) + 1
        return column is not None and column in self._tally.counts(first, end, None).matrix.indices

    def stop_seconds(self, now: float) -> float:
        """How long a pause of all input has to be, to be a stop."""
        end = int(now // self._seconds) + 1
        pauses = np.sort(np.diff(self._tally.filled(end - self._buckets, end)))[:-_ODD_PAUSES]
        return max(_LEAST_STOP_SECONDS, _LONGER * self._seconds * float(pauses.max(initial=0)))

    def forget(self, now: float) -> None:
        """Drop what no longer tells of a habit."""
        self._tally.forget(int(now // self._seconds) - self._buckets, np.zeros(0, int))

    @property
    def _buckets(self) -> int:
        return int((HABIT_SECONDS + DAY) // self._seconds)

    def _counts(self, end: int) -> Counts:
        rows = [(source, "alarm" if alarm else "", -1) for source, alarm in self._tally.keys]
        types = pd.DataFrame(rows, columns=["source", "template", "severity"])
        return self._tally.counts(end - self._buckets, end, types)
