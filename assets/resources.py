"""The one resource: the home, under the settings of a run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import dagster as dg
import duckdb
from dagster_duckdb import DuckDBResource
from pydantic import Field

from cdlda_pipeline.settings import Settings
from cdlda_pipeline.settings.loading import override_settings
from cdlda_pipeline.stages.building import working_ahead
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.publishing import publication_of, sweep
from cdlda_pipeline.stages.stage import Stage
from cdlda_pipeline.stages.warehouse import load_tables
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.folder import duckdb_config
from cdlda_pipeline.store.outputs import Output
from cdlda_pipeline.store.progress import task
from cdlda_pipeline.store.publishing import publish, staging, stamp
from cdlda_pipeline.store.reading import read_watched


class Pipeline:
    """What the steps of one process share, so that the window's counts are assembled once."""

    def __init__(
        self, home: Home, settings: Settings, inputs: list[str], more_days: list[date]
    ) -> None:
        self.home = home
        self.settings = settings
        self.more_days = more_days
        self.has_published = False
        self.background = ExitStack()
        self._unread = inputs
        self._found: set[Path] | None = None
        self._wait_for: Callable[[Output], None] = lambda _: None

    def read_inputs(self) -> None:
        """Read what is new in the input files, once a run. Call this before `days`."""
        read_watched(self.home, self._unread, self.settings)
        self._unread = []

    def begin_days(self, dates: Sequence[date]) -> None:
        """Once a process: note which of their outputs are there, and get help with the others."""
        if self._found is None:
            folders = [*map(self.days.folder, dates), self.home.window_path]
            self._found = {path for folder in folders for path in folder.glob("*")}
            if self.settings.execution.mode == "embedded":
                # Only a run of everything has more days than its own.
                ahead = working_ahead(self.days, dates, to_the_window=bool(self.more_days))
                self._wait_for = self.background.enter_context(ahead)

    def is_reused(self, output: Output) -> bool:
        """Whether an output was there before `begin_days`, or without that, is there now."""
        return output.exists if self._found is None else output.folder in self._found

    def reuse_or_build(self, stage: Stage, *arguments: object) -> bool:
        """See that an output of the window is there. Says whether it was reused."""
        output = self.window.output(stage, *arguments)
        reused = self.is_reused(output)
        with task(stage.name):
            self._wait_for(output)
        output.build()
        return reused

    @cached_property
    def days(self) -> Days:
        """The per-day stages."""
        return Days(self.home, self.settings)

    @cached_property
    def window(self) -> Window:
        """The window's stages. Only for steps that come after the run's daily assets."""
        return Window(self.days)

    @contextmanager
    def new_warehouse(self) -> Iterator[Path]:
        """A DuckDB file with the window's tables, published if the block ends without an error."""
        with staging(self.home) as staged:
            duckdb.connect(staged).close()  # on a full disk, the resource would retry for minutes
            database = DuckDBResource(database=str(staged), connection_config=duckdb_config())
            with database.get_connection() as connection, connection:
                load_tables(connection, self.window)
                stamp(connection, self.home, publication_of(self.window))
            yield staged
            publish(self.home, staged)
            self.has_published = True


class PipelineResource(dg.ConfigurableResource[Pipeline]):
    """The home, and what the launchpad may change for one run."""

    home: str = Field(description="The folder that holds all state.")
    settings: dict[str, Any] = Field(
        default={},
        description="Changes to the home's settings for this run, such as `rounding: 5min`.",
    )
    read_inputs: bool = Field(
        default=True, description="Look for new lines in the input files first."
    )
    more_days: list[str] = Field(
        default=[], description="Days to materialize beside the run's own partitions."
    )

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Pipeline]:
        """Keep the home's files in place while steps run; after a publish, sweep."""
        home = Home(self.home)
        home.require()
        settings = override_settings(home.settings, self.settings)
        more_days = list(map(date.fromisoformat, self.more_days))
        pipeline = Pipeline(home, settings, home.inputs if self.read_inputs else [], more_days)
        with home.in_use(), home.lock("running", shared=True), pipeline.background:
            yield pipeline
        if pipeline.has_published:
            sweep(home)


class NoValues(dg.ConfigurableIOManager):
    """Steps pass no values: each finds its inputs in the home. Dagster's default would pickle."""

    def handle_output(self, context: dg.OutputContext, obj: None) -> None:
        """There is nothing to store."""

    def load_input(self, context: dg.InputContext) -> None:
        """There is nothing to load."""
