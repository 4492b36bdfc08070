"""What the `cdlda` command asks of Dagster. Its runs are real ones, and show in the UI."""

from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from datetime import date
from multiprocessing import get_context

import dagster as dg

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.publishing import sweep
from cdlda_pipeline.stages.settling import settle, unsettle
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.check_log import blocking_failures, days_to_check_again
from cdlda_pipeline.store.dbt import marts_helper
from cdlda_pipeline.store.failure import RunError

from . import definitions
from .cluster import MOST_RUNS_AT_ONCE, is_cluster
from .daily import change_points
from .instance import COMMAND_TAG, fail_abandoned_runs, open_instance
from .jobs import Run, plan_runs
from .partitions import keep_only, register_days
from .report import report


def materialize(days: Days, wanted: Collection[date]) -> None:
    """Run those of the wanted days that need it, then the window. Needs the `command` lock."""
    home = days.home
    unsettle(days)
    with open_instance(home) as instance:
        fail_abandoned_runs(instance, home)
        keep_only(instance, days.pieces)
        register_days(instance, days.pieces)
        recorded = instance.get_materialized_partitions(change_points.key)
        needed = {day for day in wanted if days.is_stale(day) or str(day) not in recorded}
        needed |= days_to_check_again(home, wanted)
        for runs in plan_runs(instance, home, needed):
            if is_cluster(home) and len(runs) > 1:
                _execute_side_by_side(home, runs)
            else:
                for run in runs:
                    execute(instance, home, run)
    sweep(home)  # a run sweeps after its own publish, unless it is killed first
    settle(days)


def execute(instance: dg.DagsterInstance, home: Home, run: Run) -> None:
    """Make one run and wait for it. If it fails, raise what caused that."""
    job = dg.build_reconstructable_job(
        definitions.__name__,
        definitions.job_named.__name__,
        reconstructable_kwargs={"home": str(home.path), "name": run.job},
    )
    quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    config, tags = run.config(home) | quiet, {**run.tags, COMMAND_TAG: "run"}
    with (
        nullcontext() if is_cluster(home) else marts_helper(),
        dg.execute_job(job, instance, run_config=config, tags=tags) as result,
    ):
        if not result.success:
            raise _failure(home, result)


def _execute_side_by_side(home: Home, runs: list[Run]) -> None:
    # In processes, since two runs that start in one can deadlock in Python's logging.
    with ProcessPoolExecutor(min(len(runs), MOST_RUNS_AT_ONCE), get_context("spawn")) as pool:
        list(pool.map(_execute_alone, [home] * len(runs), runs))


def _execute_alone(home: Home, run: Run) -> None:
    with open_instance(home) as instance:
        execute(instance, home, run)


def _failure(home: Home, result: dg.JobExecutionResult) -> BaseException:
    """The first thing that went wrong, in the user's terms."""
    where = f"`cdlda ui` has the details, in run {result.run_id[:8]}."
    for event in result.all_events:
        error = getattr(event.event_specific_data, "error", None)
        if not (event.is_failure and error):
            continue
        while error.cause and error.cls_name.startswith("Dagster"):
            error = error.cause
        message = error.message.strip().partition(": ")[2] or error.message.strip()
        if error.cls_name == "DagsterExecutionInterruptedError":
            return KeyboardInterrupt()
        if error.cls_name == InputError.__name__:
            return InputError(message)
        if error.cls_name == "DagsterAssetCheckFailedError":
            message = "; ".join(map(str, blocking_failures(home))) or message
        if event.step_key == report.op.name:
            message += "\nThe new tables are published. `cdlda report` tries the report again."
        return RunError(f"{event.step_key or 'The run'} failed: {message}\n{where}")
    return RunError(f"The run was stopped.\n{where}")
