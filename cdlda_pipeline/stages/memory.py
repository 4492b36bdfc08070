"""The same stages without a home: nothing is written, and nothing is remembered."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..counts import Counts
from ..ingest.records import MESSAGE_SCHEMA
from ..settings import Settings
from ..store.outputs import Parts
from .stage import DayView, Stage, WindowView

# What a frame that lacks these columns means. Other columns that it lacks are null.
_DEFAULTS = {"kind": "syslog", "count": 1}


class MemoryWindow(WindowView):
    """A window over counts, and over the templated messages that they were made of, if given."""

    def __init__(
        self, counts: Counts, settings: Settings, messages: pd.DataFrame | None = None
    ) -> None:
        self.settings, self._counts = settings, counts
        filled = counts.times(np.flatnonzero(np.diff(counts.matrix.indptr)))
        self.dates = [day.date() for day in filled.floor("D").unique()]
        lines = {} if messages is None else _by_day(messages)
        self._days = [_MemoryDay(day, settings, counts, lines.get(day)) for day in self.dates]
        self._outputs: dict[tuple[Any, ...], Parts] = {}

    def output(self, stage: Stage, *arguments: Any) -> Parts:
        """What the stage gives, computed once."""
        if (stage, *arguments) not in self._outputs:
            self._outputs[stage, *arguments] = stage.compute(self, *arguments)
        return self._outputs[stage, *arguments]

    def __getitem__(self, stage: Stage) -> Parts:
        return self.output(stage)

    def daily(self, stage: Stage, table: str) -> pd.DataFrame:
        """A daily stage's table, of all days in order."""
        return pd.concat([day[stage].table(table) for day in self._days], ignore_index=True)

    @property
    def counts(self) -> Counts:
        """The counts that were given."""
        return self._counts

    @property
    def muted(self) -> int:
        """None: muted messages are left out before they get here."""
        return 0

    def lines(self, stage: Stage) -> pd.DataFrame:
        """A daily stage's lines, of all days."""
        return self.daily(stage, "lines")


@dataclass(frozen=True)
class _MemoryDay(DayView):
    date: date
    settings: Settings
    whole: Counts
    lines: pd.DataFrame | None
    outputs: dict[Stage, Parts] = field(default_factory=dict)

    def __getitem__(self, stage: Stage) -> Parts:
        if stage not in self.outputs:
            self.outputs[stage] = stage.compute(self)
        return self.outputs[stage]

    def counts(self, margin_seconds: int = 0) -> Counts:
        seconds = self.whole.bucket_seconds
        start = pd.Timestamp(self.date).value // 10**9 - self.whole.start
        first, end = start - margin_seconds, start + 86_400 + margin_seconds
        return self.whole.between(first // seconds, -(-end // seconds))

    @property
    def size(self) -> int:
        return int(self.counts().matrix.sum())

    def messages(self, types: pd.DataFrame | None, columns: Collection[str]) -> pd.DataFrame:
        """Without any messages, each cell of the counts stands for its own."""
        found, keys = (
            _cells(self.counts()) if self.lines is None else self.lines,
            ["source", "template"],
        )
        if types is not None:
            found = found[
                pd.MultiIndex.from_frame(found[keys]).isin(pd.MultiIndex.from_frame(types[keys]))
            ]
        defaults = _DEFAULTS | {"text": found["template"]}
        found = found.assign(**{name: defaults[name] for name in defaults if name not in found})
        table = {
            name: pa.array(found[name], from_pandas=True).cast(MESSAGE_SCHEMA.field(name).type)
            if name in found and found[name].notna().any()
            else pa.nulls(len(found), MESSAGE_SCHEMA.field(name).type)
            for name in ["timestamp", "source", *columns]
        }
        return pa.table(table).to_pandas().assign(template=found["template"].array)


def _cells(counts: Counts) -> pd.DataFrame:
    cells = counts.matrix.tocoo()
    types = counts.types.iloc[cells.col].reset_index(drop=True)
    severity = types["severity"].where(types["severity"] >= 0)
    return types.assign(timestamp=counts.times(cells.row), count=cells.data, severity=severity)


def _by_day(messages: pd.DataFrame) -> dict[date, pd.DataFrame]:
    times = pd.to_datetime(messages["timestamp"], utc=True).dt.as_unit("us")
    ordered = messages.assign(timestamp=times.array).sort_values("timestamp", kind="stable")
    return {
        day.date(): rows for day, rows in ordered.groupby(ordered["timestamp"].dt.floor("D").array)
    }
