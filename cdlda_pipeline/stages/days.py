"""The stages that run per day: shapes, counts and change points."""

import hashlib
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

from ..changepoints import MARGIN_SECONDS, day_change_points
from ..counts import Counts
from ..errors import InputError
from ..settings import Settings
from ..store.folder import Home
from ..store.outputs import Output, fingerprint, write_tables
from ..store.spool import Spool
from ..templates import shape_settings
from .day_counts import join_days, write_counts
from .day_shapes import add_up_shapes, write_shapes

ONE_DAY = timedelta(days=1)


class Days:
    """The days in a home's spool at one moment, and each one's outputs under given settings.

    A day is *held* from its first materialization on. Only held days count as neighbours and as
    part of the window; the others wait in the spool for a backfill.
    """

    def __init__(self, home: Home, settings: Settings) -> None:
        self.home = home
        self.settings = settings
        self.spool = Spool(home.spool_path)
        self.pieces = self.spool.days()
        self._shape_settings = shape_settings(settings)

    def folder(self, day: date) -> Path:
        """Where the day's outputs lie."""
        return self.home.days_path / day.isoformat()

    def is_held(self, day: date) -> bool:
        """Whether the day has messages and was ever materialized."""
        return day in self.pieces and self.folder(day).is_dir()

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
        stages = (self.templated, self.rounded, self.change_points)
        return not all(stage(day).exists for stage in stages)

    def digest(self, day: date) -> str:
        """Changes with the day's messages, and with nothing else."""
        return self._digests[day]

    def templated(self, day: date) -> Output:
        """Tables `shapes` and `sources`, and the shape of every message."""
        return Output.of(
            self.folder(day),
            "templated_messages",
            lambda folder: write_shapes(folder, self.pieces[day], self.settings),
            self.digest(day),
            self._shape_settings,
        )

    def rounded(self, day: date) -> Output:
        """The sparse counts, table `types`, and facts `start`, `buckets`, `cells`, `messages`."""
        templated, seconds = self.templated(day), self.settings.bucket_seconds
        return Output.of(
            self.folder(day),
            "rounded_messages",
            lambda folder: write_counts(folder, self.pieces[day], templated, seconds),
            templated.version,
            seconds,
        )

    def change_points(self, day: date) -> Output:
        """Table `change_points`, found with a look into the neighbouring days."""
        around = [
            each
            for each in (day - ONE_DAY, day, day + ONE_DAY)
            if each == day or self.is_held(each)
        ]

        def write(folder: Path) -> None:
            found = day_change_points(self._with_margins(day, around), day, self.settings)
            write_tables(folder, change_points=found)

        versions = [self.rounded(each).version for each in around]
        return Output.of(self.folder(day), "change_points", write, versions, self._search_settings)

    def _with_margins(self, day: date, around: Sequence[date]) -> Counts:
        shapes = add_up_shapes([self.templated(each).table("shapes") for each in around])
        midnight = (day - date(1970, 1, 1)).days * 86_400
        return join_days(
            [self.rounded(each) for each in around],
            shapes.set_index("shape_id")["shape"],
            self.settings,
            range(midnight - MARGIN_SECONDS, midnight + 86_400 + MARGIN_SECONDS),
        )

    @cached_property
    def _digests(self) -> dict[date, str]:
        return {
            day: fingerprint([(piece.kind, piece.file_id, piece.digest) for piece in pieces])
            for day, pieces in self.pieces.items()
        }

    @cached_property
    def _search_settings(self) -> str:
        topology = self.settings.topology
        try:
            edges = Path(topology.edges).read_bytes() if topology.edges else b""
        except OSError as error:
            raise InputError(f"topology.edges: {topology.edges}: {error.strerror}.") from None
        links = hashlib.sha256(edges).hexdigest()
        return fingerprint(self.settings.method, self.settings.templates, topology.hops, links)
