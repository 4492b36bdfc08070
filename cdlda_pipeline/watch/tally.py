"""Counts that grow at one end and are forgotten at the other."""

import numpy as np
import pandas as pd
from scipy import sparse

from ..counts import Counts
from ..counts.rounding import add_cells

Key = tuple[str, int]  # a source and the id of a shape


class Tally:
    """Messages per bucket and key. Buckets count from the epoch; `keys` has one for each column."""

    def __init__(self, bucket_seconds: int) -> None:
        self.bucket_seconds = bucket_seconds
        self.keys: dict[Key, int] = {}
        self._rows: dict[int, tuple[np.ndarray, np.ndarray]] = {}  # sorted columns, and counts

    def columns(self, keys: list[Key]) -> np.ndarray:
        """The column of each key. A new one gets the next."""
        known = self.keys
        return np.array([known.setdefault(key, len(known)) for key in keys], np.int32)

    def add(self, buckets: np.ndarray, columns: np.ndarray, messages: np.ndarray) -> None:
        """Add these cells, which may repeat."""
        rows, distinct = pd.factorize(buckets)
        shape = len(distinct), len(self.keys)
        added = add_cells(rows, columns, messages.astype(np.int32), shape)
        for row, bucket in enumerate(distinct.tolist()):
            cells = slice(*added.indptr[row : row + 2])
            own, counts = added.indices[cells], added.data[cells]
            if before := self._rows.get(bucket):
                own, places = np.unique(np.append(before[0], own), return_inverse=True)
                counts = np.bincount(places, np.append(before[1], counts))
            self._rows[bucket] = own.astype(np.int32), counts.astype(np.int32)

    def filled(self, first: int, end: int) -> list[int]:
        """The buckets from `first` up to `end` that hold a message, in order."""
        return sorted(bucket for bucket in self._rows if first <= bucket < end)

    def counts(self, first: int, end: int, types: pd.DataFrame) -> Counts:
        """From the first filled bucket from `first` on, up to `end`. `types` names the columns."""
        filled = self.filled(first, end)
        first = filled[0] if filled else end - 1
        rows = [(np.zeros(0, np.int32), np.zeros(0, np.int32)), *map(self._rows.get, filled)]
        columns, messages = zip(*rows, strict=True)
        cells = np.zeros(end - first + 1, np.int32)
        cells[np.array(filled, int) - first + 1] = [len(each) for each in columns[1:]]
        matrix = sparse.csr_array(
            (np.concatenate(messages), np.concatenate(columns), cells.cumsum(dtype=np.int32)),
            (end - first, len(self.keys)),
        )
        return Counts(first * self.bucket_seconds, self.bucket_seconds, matrix, types)

    def forget(self, before: int, spared: np.ndarray) -> np.ndarray:
        """Drop the earlier buckets, and the columns that are then empty, unless `spared`.

        Says which columns stay.
        """
        self._rows = {bucket: row for bucket, row in self._rows.items() if bucket >= before}
        stays = np.zeros(len(self.keys), bool)
        for columns in (spared, *(columns for columns, _ in self._rows.values())):
            stays[columns] = True
        if not stays.all():
            moved = (np.cumsum(stays) - 1).astype(np.int32)
            self.keys = {key: int(moved[at]) for key, at in self.keys.items() if stays[at]}
            self._rows = {at: (moved[columns], n) for at, (columns, n) in self._rows.items()}
        return stays
