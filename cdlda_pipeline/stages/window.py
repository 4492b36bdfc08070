"""The stages that run over the window: templates, episodes, models and events."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import pandas as pd

from .. import topics
from ..changepoints import window_change_points
from ..counts import Counts
from ..errors import InputError
from ..events import find_occurrences
from ..store.arrays import load_arrays, save_arrays
from ..store.identity import identify
from ..store.outputs import Output, write_facts, write_tables
from ..store.progress import task
from ..templates import build_catalog
from ..topics.corpus import Corpus
from ..topics.model import Model, Plan
from .activity import type_activity_table, volume_table
from .day_counts import join_days, name_types
from .day_shapes import add_up_shapes
from .days import Days
from .results import write_results


class Window:
    """The outputs over the held days. `dates` are those that the model learns on."""

    def __init__(self, days: Days) -> None:
        self.days, self.home, self.settings = days, days.home, days.settings
        self.held = days.held()
        if not self.held:
            raise InputError("No day with a message has been materialized yet.")
        length = self.settings.window.days
        self.dates = [day for day in self.held if not length or (self.held[-1] - day).days < length]

    @cached_property
    def catalog(self) -> Output:
        """Tables `shapes` and `templates`, of all held days, so that every message has its own."""
        versions = [self.days.templated(day).version for day in self.held]
        settings = (self.settings.method, self.settings.templates)
        return self._output("template_catalog", self._write_catalog, versions, settings)

    @cached_property
    def episodes(self) -> Output:
        """The corpus, tables `change_points`, `episodes`, `volume`, `type_activity`; `muted`."""
        versions = [self.days.change_points(day).version for day in self.dates]
        paper = self.settings.paper.model_dump(exclude={"eta", "compare"})
        settings = paper if self.settings.method == "paper" else None
        inputs = (self.catalog.version, versions, settings)
        return self._output("episode_corpus", self._write_episodes, *inputs)

    @cached_property
    def planned(self) -> Output:
        """The values of K, and where their fits start."""
        inputs = (self.episodes.version, self.settings.model)
        return self._output("lda_models", self._write_plan, *inputs)

    def fitted(self, k: int) -> Output:
        """The model with `k` events."""
        inputs = (self.planned.version, k)
        return self._output("lda_models", lambda folder: self._write_model(folder, k), *inputs)

    @cached_property
    def selection(self) -> Output:
        """Table `model_scores`, and the facts `k` and `fitted_at`."""
        return self._output("selected_model", self._write_selection, self.planned.version)

    @cached_property
    def results(self) -> Output:
        """The tables of events and occurrences, with lasting ids; and the fact `unexplained`."""
        inputs = (self.selection.version, self.settings.sensitivity, self.settings.paper.eta)
        return self._output("event_occurrences", self._write_results, *inputs)

    def outputs(self) -> list[Output]:
        """Every output that belongs to this window, computed or not."""
        daily = (self.days.templated, self.days.rounded, self.days.change_points)
        models = [self.fitted(k) for k in self.planned.fact("ks")] if self.planned.exists else []
        whole = [self.catalog, self.episodes, self.planned, *models, self.selection, self.results]
        return [stage(day) for day in self.held for stage in daily] + whole

    @cached_property
    def counts(self) -> Counts:
        """The window's counts, put together once per process."""
        rounded = [self.days.rounded(day) for day in self.dates]
        counts = join_days(rounded, self._templates, self.settings)
        if not counts.n_buckets:
            raise InputError("Every message in the window is muted. See the `templates` settings.")
        return counts

    @cached_property
    def corpus(self) -> Corpus:
        """The episode corpus."""
        return Corpus(**load_arrays(self.episodes.build() / "corpus.npz"))

    @cached_property
    def plan(self) -> Plan:
        """The values of K to fit."""
        starts = load_arrays(self.planned.build() / "starts.npz")
        return Plan(tuple(self.planned.fact("ks")), starts, self.planned.fact("open_ended"))

    def model(self, k: int) -> Model:
        """The model with `k` events."""
        return Model(k, **load_arrays(self.fitted(k).build() / "model.npz"))

    def _output(self, stage: str, write: Callable[[Path], None], *inputs: object) -> Output:
        def write_in_view(folder: Path) -> None:
            with task(stage):
                write(folder)

        return Output.of(self.home.window_path, stage, write_in_view, *inputs)

    @cached_property
    def _templates(self) -> pd.Series:
        return self.catalog.table("shapes").set_index("shape_id")["template"]

    def _write_catalog(self, folder: Path) -> None:
        shapes = add_up_shapes([self.days.templated(day).table("shapes") for day in self.held])
        shapes = shapes.merge(build_catalog(shapes, self.settings), on="shape_id")
        templates = shapes.groupby(["template_id", "template"], as_index=False)["messages"].sum()
        ranked = templates.sort_values(["messages", "template"], ascending=[False, True])
        write_tables(folder, shapes=shapes, templates=ranked)

    def _write_episodes(self, folder: Path) -> None:
        daily = [self.days.change_points(day).table("change_points") for day in self.dates]
        points = window_change_points(
            self.counts, pd.concat(daily, ignore_index=True), self.settings
        )
        with ThreadPoolExecutor(1) as beside:
            activity = beside.submit(type_activity_table, self.counts)
            corpus = topics.build_corpus(self.counts, points)
        save_arrays(folder / "corpus.npz", bounds=corpus.bounds, matrix=corpus.matrix)
        write_tables(
            folder,
            change_points=points,
            episodes=topics.episode_table(self.counts, corpus),
            volume=volume_table(self.counts),
            type_activity=activity.result(),
        )
        types = pd.concat([self.days.rounded(day).table("types") for day in self.dates])
        types = name_types(types, self._templates, self.settings)
        write_facts(folder, muted=int(types.loc[types["muted"], "messages"].sum()))

    def _write_plan(self, folder: Path) -> None:
        plan = topics.plan_models(self.counts, self.corpus, self.settings)
        save_arrays(folder / "starts.npz", **plan.starts)
        write_facts(folder, ks=[int(k) for k in plan.ks], open_ended=bool(plan.open_ended))

    def _write_model(self, folder: Path, k: int) -> None:
        model = topics.fit_model(self.corpus, self.plan, k, self.settings)
        save_arrays(
            folder / "model.npz",
            signatures=model.signatures,
            mixtures=model.mixtures,
            scores=model.scores,
        )

    def _write_selection(self, folder: Path) -> None:
        models = [self.model(k) for k in self.plan.ks]
        selected = topics.select_model(models)
        write_tables(folder, model_scores=topics.score_table(models, selected))
        write_facts(folder, k=selected.k, fitted_at=datetime.now(UTC).replace(microsecond=0))

    def _write_results(self, folder: Path) -> None:
        model = self.model(self.selection.fact("k"))
        findings = find_occurrences(self.counts, self.corpus, model, self.settings)
        findings = identify(self.home, findings, self.catalog.table("shapes"))
        write_results(folder, self.home, findings, self.held[0], self.dates[0])
