"""What the `cdlda` command asks of Dagster. Its runs are real ones, and show in the UI."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, time

import dagster as dg

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.home import Home
from cdlda_pipeline.home.check_log import blocking_failures
from cdlda_pipeline.home.days import Days
from cdlda_pipeline.home.failure import RunError

from . import definitions
from .cluster import is_cluster
from .daily import change_points
from .instance import COMMAND_TAG, fail_abandoned_runs, open_instance
from .jobs import Run, plan_runs, without_reading
from .partitions import NAME, register_days

MOST_RUNS_AT_ONCE = 16


def materialize(days: Days, wanted: Collection[date]) -> None:
    """Run those of the wanted days that need it, then the window. Needs the `command` lock."""
    home = days.home
    with open_instance(home) as instance:
        fail_abandoned_runs(instance, home)
        register_days(instance, days.pieces)
        recorded = instance.get_materialized_partitions(change_points.key)
        needed = [day for day in wanted if days.is_stale(day) or str(day) not in recorded]
        if blocking_failures(home) and not needed:
            needed = [max(wanted)]  # so that the daily checks are asked again
        for runs in plan_runs(instance, home, needed):
            if is_cluster(home) and len(runs) > 1:
                with ThreadPoolExecutor(MOST_RUNS_AT_ONCE) as pool:
                    list(pool.map(lambda run: execute(instance, home, run), runs))
            else:
                for run in runs:
                    execute(instance, home, run)


def forget_before(home: Home, first: date) -> None:
    """Remove the partitions of earlier days, and the runs that were made on them."""
    with open_instance(home) as instance:
        for key in instance.get_dynamic_partitions(NAME):
            if key < first.isoformat():
                instance.delete_dynamic_partition(NAME, key)
        earlier = dg.RunsFilter(created_before=datetime.combine(first, time(), UTC))
        for run in instance.get_runs(earlier):
            if run.is_finished:
                instance.delete_run(run.run_id)


def execute(instance: dg.DagsterInstance, home: Home, run: Run) -> None:
    """Make one run and wait for it. If it fails, raise what caused that."""
    job = dg.build_reconstructable_job(
        definitions.__name__,
        definitions.job_named.__name__,
        reconstructable_kwargs={"home": str(home.path), "name": run.job},
    )
    quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    with dg.execute_job(
        job,
        instance,
        run_config=without_reading(home) | quiet,
        tags={**run.tags, COMMAND_TAG: "run"},
    ) as result:
        if not result.success:
            raise _failure(home, result)


def _failure(home: Home, result: dg.JobExecutionResult) -> Exception:
    """The first thing that went wrong, in the user's terms."""
    where = f"`cdlda ui` has the details, in run {result.run_id[:8]}."
    for event in result.all_events:
        error = getattr(event.event_specific_data, "error", None)
        if not (event.is_failure and error):
            continue
        while error.cause and error.cls_name.startswith("Dagster"):
            error = error.cause
        message = error.message.strip().partition(": ")[2] or error.message.strip()
        if error.cls_name == InputError.__name__:
            return InputError(message)
        if error.cls_name == "DagsterAssetCheckFailedError":
            message = "; ".join(map(str, blocking_failures(home))) or message
        return RunError(f"{event.step_key or 'The run'} failed: {message}\n{where}")
    return RunError(f"The run was stopped.\n{where}")
