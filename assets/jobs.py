"""The jobs, and which runs bring a set of days up to date."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import dagster as dg

from cdlda_pipeline.store import Home

from .cluster import is_cluster, most_days_per_run
from .metadata import markdown
from .partitions import range_tags
from .resources import Pipeline

# Days in a run's range of partitions. Dagster plans each for each asset and lists them all again
# for each one's metadata, at thrice the cost of a day that the steps report themselves.
LONGEST_RANGE = 7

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
    """A job, the tags that give it its range of days, and the days that it takes beside those."""

    job: str
    tags: dict[str, str]
    more_days: tuple[date, ...] = ()

    def config(self, home: Home) -> dict[str, object]:
        """Its configuration, given that the files have just been read."""
        more_days = [day.isoformat() for day in self.more_days]
        config = {"home": str(home.path), "read_inputs": False, "more_days": more_days}
        return {"resources": {"pipeline": {"config": config}}}


def plan_runs(instance: dg.DagsterInstance, home: Home, days: Collection[date]) -> list[list[Run]]:
    """Runs for these days and then the window. Those of one inner list may go side by side."""
    ranges = range_tags(instance, days, most_days_per_run(home))
    if len(ranges) == 1 or (ranges and not is_cluster(home)):
        latest = range_tags(instance, sorted(days)[-LONGEST_RANGE:], None)[-1]
        earlier = tuple(day for day in sorted(days) if str(day) < min(latest.values()))
        return [[Run(everything_job.name, latest, earlier)]]
    daily = [Run(days_job.name, tags) for tags in ranges]
    return [runs for runs in (daily, [Run(window_job.name, {})]) if runs]
