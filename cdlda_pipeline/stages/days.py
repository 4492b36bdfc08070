"""The days of a home, and where the daily stages' outputs lie."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

import pandas as pd

from ..counts import Counts
from ..settings import Settings
from ..store.folder import Home
from ..store.outputs import Output, fingerprint, gather_tables
from ..store.spool import Piece, Spool
from . import day_stages
from .day_counts import join_days
from .day_messages import read_messages
from .day_stages import DAY_STAGES, rounded_messages, templated_messages
from .stage import DayView, Stage

ONE_DAY = timedelta(days=1)


class Days:
    """The days in a home's spool at one moment, and each one's outputs under given settings.

    A day is *held* from its first materialization on. Only held days count as neighbours and as
    part of the window; the others wait in the spool for a backfill.
    """

    def __init__(self, home: Home, settings: Settings) -> None:
        self.home = home
        self.settings = settings
        self.spool = Spool(home.spool_path).snapshot()
        self.pieces = self.spool.days()
        self._held: set[date] = set()
        self._settings: dict[Stage, str] = {}
        self._outputs: dict[tuple[Stage, date, tuple[str, ...]], Output] = {}

    def folder(self, day: date) -> Path:
        """Where the day's outputs lie."""
        return self.home.days_path / day.isoformat()

    def is_held(self, day: date) -> bool:
        """Whether the day has messages and was ever materialized."""
        if day not in self._held and day in self.pieces and self.folder(day).is_dir():
            self._held.add(day)
        return day in self._held

    def held(self) -> list[date]:
        """The held days, in order."""
        return list(filter(self.is_held, self.pieces))

    def missing(self) -> list[date]:
        """The days without a message, between the first and the last that have some."""
        days = list(self.pieces)
        span = range((days[-1] - days[0]).days) if days else ()
        return [day for n in span if (day := days[0] + n * ONE_DAY) not in self.pieces]

    def is_stale(self, day: date) -> bool:
        """Whether any of the day's outputs has yet to be computed."""
        return not all(output.exists for output in self.outputs([day]))

    def digest(self, day: date) -> str:
        """Changes with the day's messages, and with nothing else."""
        return self._digests[day]

    def output(self, stage: Stage, day: date) -> Output:
        """What a daily stage gives on this day."""
        near = (day - ONE_DAY, day, day + ONE_DAY) if stage.looks_around else (day,)
        around = tuple(each for each in near if each == day or self.is_held(each))
        inputs = [self.output(each, seen).version for each in stage.inputs for seen in around]
        key = (stage, day, tuple(inputs))
        if key not in self._outputs:
            if stage not in self._settings:
                self._settings[stage] = fingerprint(stage.settings(self.settings))
            version = fingerprint(
                stage.name, stage.code_version, self._settings[stage], inputs or self.digest(day)
            )
            view = Day(self, around, day, self.settings)
            folder = self.folder(day) / f"{stage.name}-{version}"
            self._outputs[key] = Output(folder, version, lambda: stage.compute(view))
        return self._outputs[key]

    def outputs(self, dates: Iterable[date]) -> list[Output]:
        """Every daily output of these days, computed or not."""
        return [self.output(stage, day) for day in dates for stage in DAY_STAGES]

    def gather(self, stage: Stage, table: str, dates: Sequence[date]) -> pd.DataFrame:
        """One table of a daily stage, of these days one after the other."""
        return gather_tables([self.output(stage, day) for day in dates], table)

    def templated(self, day: date) -> Output:
        """Tables `shapes` and `sources`, and the shape of every message."""
        return self.output(templated_messages, day)

    def rounded(self, day: date) -> Output:
        """The sparse counts, table `types`, and facts `start`, `buckets`, `cells`, `messages`."""
        return self.output(rounded_messages, day)

    def change_points(self, day: date) -> Output:
        """Table `change_points`."""
        return self.output(day_stages.change_points, day)

    @cached_property
    def _digests(self) -> dict[date, str]:
        return {
            day: fingerprint([(piece.kind, piece.file_id, piece.digest) for piece in pieces])
            for day, pieces in self.pieces.items()
        }


@dataclass(frozen=True)
class Day(DayView):
    """A day of a home. `around` holds it and those neighbours that the stage may look into."""

    days: Days
    around: Sequence[date]
    date: date
    settings: Settings

    def __getitem__(self, stage: Stage) -> Output:
        return self.days.output(stage, self.date)

    @property
    def pieces(self) -> Sequence[Piece]:
        """Its messages in the spool."""
        return self.days.pieces[self.date]

    def counts(self, margin_seconds: int = 0) -> Counts:
        """The counts per source and shape."""
        shapes = self.days.gather(templated_messages, "shapes", self.around)
        midnight = pd.Timestamp(self.date).value // 10**9
        return join_days(
            [self.days.rounded(day) for day in self.around],
            shapes.drop_duplicates("shape_id").set_index("shape_id")["shape"],
            self.settings,
            range(midnight - margin_seconds, midnight + 86_400 + margin_seconds),
        )

    @property
    def size(self) -> int:
        """How many messages it has."""
        return int(self[rounded_messages].fact("messages"))

    def messages(self, types: pd.DataFrame | None, columns: Collection[str]) -> pd.DataFrame:
        """The messages of these types, from the spool."""
        return read_messages(self.pieces, self[templated_messages], types, columns)
