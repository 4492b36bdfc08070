"""The window of a home, and where the outputs of the stages over it lie."""

from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from ..counts import Counts
from ..errors import InputError
from ..events.faults import Faults
from ..store.identity import identify
from ..store.outputs import Output, Parts, fingerprint
from ..store.progress import task
from ..templates import is_muted
from .day_counts import join_days, name_types
from .day_stages import rounded_messages
from .days import Days
from .event_stages import event_occurrences
from .extent import window_dates
from .model_stages import episode_corpus, fitted_model, model_plan, selected_model
from .results import LOOK_BACK, with_earlier
from .stage import Stage, WindowView
from .window_templates import template_catalog

# The stages that nothing else reads. They, and all that they are made of, are the window's.
LAST_STAGES = (event_occurrences,)


class Window(WindowView):
    """The outputs over the held days. `dates` are those that the model learns on."""

    def __init__(self, days: Days) -> None:
        self.days, self.home, self.settings = days, days.home, days.settings
        self.held = days.held()
        if not self.held:
            raise InputError("No day with a message has been materialized yet.")
        sizes = {day: sum(piece.rows for piece in days.pieces[day]) for day in self.held}
        self.dates, self.strays = window_dates(sizes, self.settings.window.days)
        self._outputs: dict[tuple[Any, ...], Output] = {}

    def output(self, stage: Stage, *arguments: Any) -> Output:
        """The stage's output, which is computed when it is first read."""

        def compute() -> Parts:
            with task(stage.name):
                return stage.compute(self, *arguments)

        if (stage, *arguments) not in self._outputs:
            # The catalog covers all held days, so that every message has its template.
            dates = self.held if stage is template_catalog else self._dates_of(stage.looks_back)
            inputs = [
                [self.days.output(each, day).version for day in dates]
                if each.is_daily
                else self.output(each).version
                for each in stage.inputs
            ]
            settings = stage.settings(self.settings)
            version = fingerprint(stage.name, stage.code_version, settings, inputs, arguments)
            folder = self.home.window_path / f"{stage.name}-{version}"
            self._outputs[stage, *arguments] = Output(folder, version, compute)
        return self._outputs[stage, *arguments]

    def outputs(self) -> list[Output]:
        """Every output that belongs to this window, computed or not."""
        stages = list(LAST_STAGES)
        for stage in stages:
            stages += [each for each in stage.inputs if not each.is_daily and each not in stages]
        models = [self.fitted(k) for k in self.planned.fact("ks")] if self.planned.exists else []
        return [*self.days.outputs(self.held), *map(self.output, stages), *models]

    def daily(self, stage: Stage, table: str) -> pd.DataFrame:
        """A daily stage's table, of all the window's days in order."""
        return self.days.gather(stage, table, self.dates)

    @cached_property
    def counts(self) -> Counts:
        """The window's counts, put together once per process."""
        rounded = [self.days.rounded(day) for day in self.dates]
        counts = join_days(rounded, self._templates, self.settings)
        if not counts.n_buckets:
            raise InputError("Every message in the window is muted. See the `templates` settings.")
        return counts

    @property
    def muted(self) -> int:
        """How many messages the counts leave out."""
        types = name_types(self.daily(rounded_messages, "types"), self._templates, self.settings)
        return int(types.loc[types["muted"], "messages"].sum())

    def lines(self, stage: Stage) -> pd.DataFrame:
        """A daily stage's lines, with their shapes replaced by templates."""
        lines = self.days.gather(stage, "lines", self._dates_of(looks_back=True))
        shapes = self.catalog.table("shapes").drop_duplicates(["kind", "shape"])
        known = pd.MultiIndex.from_frame(shapes[["kind", "shape"]])
        rows = known.get_indexer(pd.MultiIndex.from_frame(lines[["kind", "template"]]))
        lines["template"] = shapes["template"].array.take(rows)
        return lines[~is_muted(lines, self.settings)]

    def _dates_of(self, looks_back: bool) -> list[date]:
        first = self.dates[0] - LOOK_BACK * looks_back
        return [day for day in self.held if first <= day <= self.dates[-1]]

    def remembered(self, faults: Faults) -> Faults:
        """The findings under their lasting ids, joined with those from before the window."""
        faults = identify(self.home, faults, self.catalog.table("shapes"))
        return with_earlier(self.home, faults, self.held[0], self.dates[0])

    def __getitem__(self, stage: Stage) -> Output:
        return self.output(stage)

    @property
    def catalog(self) -> Output:
        """Tables `shapes` and `templates`."""
        return self.output(template_catalog)

    @property
    def episodes(self) -> Output:
        """The corpus, tables `change_points`, `episodes`, `volume`, `type_activity`; `muted`."""
        return self.output(episode_corpus)

    @property
    def planned(self) -> Output:
        """The facts `ks` and `open_ended`."""
        return self.output(model_plan)

    def fitted(self, k: int) -> Output:
        """The model with `k` events."""
        return self.output(fitted_model, k)

    @property
    def selection(self) -> Output:
        """Table `model_scores`, and the facts `k` and `fitted_at`."""
        return self.output(selected_model)

    @property
    def results(self) -> Output:
        """The tables of events and occurrences, with lasting ids; and the fact `unexplained`."""
        return self.output(event_occurrences)

    @cached_property
    def _templates(self) -> pd.Series:
        return self.catalog.table("shapes").set_index("shape_id")["template"]
