"""The jobs, and which runs bring a set of days up to date."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import dagster as dg

from cdlda_pipeline.store import Home

from .cluster import most_days_per_run
from .metadata import markdown
from .partitions import range_tags
from .resources import Pipeline

_DAYS = dg.AssetSelection.groups("days")

everything_job = dg.define_asset_job(
    "everything", description="Some days, then the window, the marts and the report."
)
days_job = dg.define_asset_job("days", _DAYS, description="Some days, and nothing after them.")
window_job = dg.define_asset_job(
    "window",
    dg.AssetSelection.all() - _DAYS,
    description="The window over the days held, the marts and the report.",
)


@dg.op
def read_inputs(pipeline: dg.ResourceParam[Pipeline]) -> None:
    """Read the new lines of the input files, and sort them by day."""
    pipeline.read_inputs()


@dg.job(name="read_files")
def read_files_job() -> None:
    """Read new, grown and late files, to learn which days they touch."""
    read_inputs()


@dg.op
def compare_with_baselines(
    context: dg.OpExecutionContext, pipeline: dg.ResourceParam[Pipeline]
) -> None:
    """CD-LDA against Algorithms B and C on the window, and its sensitivity to alpha and delta."""
    from cdlda_pipeline.baselines import compare  # here, since no daily run needs it

    tables = compare(pipeline.window.counts, pipeline.settings).tables()
    context.add_output_metadata({title: markdown(table) for title, table in tables.items()})


@dg.job(name="compare")
def compare_job() -> None:
    """The paper's comparisons on the home's logs. It changes no result."""
    compare_with_baselines()


@dataclass(frozen=True)
class Run:
    """A job, and the tags that give it its days."""

    job: str
    tags: dict[str, str]


def plan_runs(instance: dg.DagsterInstance, home: Home, days: Collection[date]) -> list[list[Run]]:
    """Runs for these days and then the window. Those of one inner list may go side by side."""
    ranges = range_tags(instance, days, most_days_per_run(home))
    if len(ranges) == 1:
        return [[Run(everything_job.name, ranges[0])]]
    daily = [Run(days_job.name, tags) for tags in ranges]
    return [runs for runs in (daily, [Run(window_job.name, {})]) if runs]


def without_reading(home: Home) -> dict[str, object]:
    """The configuration of a run whose files have just been read."""
    return {"resources": {"pipeline": {"config": {"home": str(home.path), "read_inputs": False}}}}
