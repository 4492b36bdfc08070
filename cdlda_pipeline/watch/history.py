"""A watcher that starts takes up its stretch again from the spool, which has every line."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..conditions.spans import DAY
from ..stages.results import LOOK_BACK
from ..stages.scoring import PublishedModel
from ..store import Home
from ..store.spool import Spool
from ..store.spool.pieces import UNFINISHED
from ..store.tables import fetch
from .presence import HABIT_SECONDS
from .stretch import COLUMNS, STRETCH_SECONDS, seconds_of

_MOST_ROWS = 500_000  # in memory at a time
_OPEN_LINES = """
select distinct "timestamp", source from state.occurrence_lines
where occurrence_id in (select occurrence_id from event_occurrences where state = 'open')
"""


@dataclass(frozen=True)
class Bookmark:
    """All lines from the `horizon` on matter, and of the earlier ones the `pins`: see `Stretch`."""

    horizon: float
    pins: pd.DataFrame

    @classmethod
    def of_model(cls, home: Home, model: PublishedModel) -> "Bookmark":
        """Where the published fit leaves off, with what it has found open."""
        with home.connect() as connection:
            pins = fetch(connection, _OPEN_LINES)
        return cls(model.last_day.timestamp() - STRETCH_SECONDS, pins)

    @classmethod
    def of_fact(cls, fact: tuple[float, list[int], list[str]]) -> "Bookmark":
        """The reverse of `as_fact`."""
        horizon, micros, sources = fact
        times = pd.to_datetime(np.array(micros, np.int64), unit="us", utc=True).as_unit("us")
        return cls(horizon, pd.DataFrame({"timestamp": times, "source": pd.array(sources, "str")}))

    def as_fact(self) -> tuple[float, list[int], list[str]]:
        """In JSON's types."""
        micros = pd.DatetimeIndex(self.pins["timestamp"]).as_unit("us").asi8
        return self.horizon, micros.tolist(), self.pins["source"].tolist()


def past_days(home: Home, arrival: int, bookmark: Bookmark) -> Iterator[Iterator[pa.Table]]:
    """Day by day, in parts, the messages up to this `arrival` that the bookmark and habits need."""
    with home.in_use():
        days = Spool(home.spool_path).days()
        marked = datetime.fromtimestamp(bookmark.horizon, UTC).date()
        latest = max(datetime.now(UTC).date(), marked) + timedelta(days=2)
        last = max((day for day in days if day <= latest), default=marked)
        first = min(marked, last) - timedelta(seconds=HABIT_SECONDS)
        first, pinned = max(first, last - LOOK_BACK), set(bookmark.pins["timestamp"].dt.date)
        for day, pieces in days.items():
            if day >= first or day in pinned:
                yield _parts([piece.path for piece in pieces], arrival)


def by_day(messages: pa.Table) -> list[pa.Table]:
    """Messages that are in order of time, cut at each midnight."""
    cuts = [0, *(np.flatnonzero(np.diff(seconds_of(messages) // DAY)) + 1), len(messages)]
    return [messages[start:end] for start, end in pairwise(cuts) if end > start]


def _parts(paths: list[Path], arrival: int) -> Iterator[pa.Table]:
    held: list[pa.RecordBatch] = []
    has_come = (pc.field("arrival") != UNFINISHED) & (pc.field("arrival") <= arrival)
    for path in paths:
        with pq.ParquetFile(path) as file:
            for batch in file.iter_batches(columns=[*COLUMNS, "arrival"]):
                held.append(batch.filter(has_come))
                if sum(map(len, held)) >= _MOST_ROWS:
                    yield pa.Table.from_batches(held)
                    held = []
    if sum(map(len, held)):
        yield pa.Table.from_batches(held)
