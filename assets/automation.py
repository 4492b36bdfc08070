"""The daily schedule, and the sensor that follows the input files. Both start switched on."""

import json
import os
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import dagster as dg

from cdlda_pipeline.stages.days import ONE_DAY, Days
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.outputs import fingerprint
from cdlda_pipeline.store.publishing import published
from cdlda_pipeline.store.reading import files_present

from .instance import fail_abandoned_runs
from .jobs import days_job, everything_job, plan_runs, read_files_job, window_job
from .partitions import is_busy, register_days

# A live log grows all the time. Without a limit, the model would be refitted without a pause.
MOST_READS = 4
READS_PERIOD = timedelta(minutes=30)


def daily_schedule(home: Home) -> dg.ScheduleDefinition:
    """The schedule of this home."""

    @dg.schedule(
        cron_schedule="30 0 * * *",
        execution_timezone="UTC",
        job=everything_job,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Yesterday, then the window, the marts and the report.",
    )
    def daily(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        if not home.inputs:
            return dg.SkipReason("The home has no inputs.")
        yesterday = context.scheduled_execution_time.astimezone(UTC).date() - ONE_DAY
        register_days(context.instance, [yesterday])
        return dg.RunRequest(partition_key=yesterday.isoformat())

    return daily


def file_sensor(home: Home) -> dg.SensorDefinition:
    """The sensor of this home."""

    @dg.sensor(
        jobs=[read_files_job, days_job, window_job, everything_job],
        minimum_interval_seconds=10,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Reads new, grown and late files, then requests the days that they touch.",
    )
    def new_logs(context: dg.SensorEvaluationContext) -> list[dg.RunRequest] | dg.SkipReason:
        if not home.exists:
            return dg.SkipReason(f"{home.path} is no home yet. Start with `cdlda run PATH`.")
        with home.lock("command", wait=False) as free:
            if free:
                fail_abandoned_runs(context.instance, home)
        if not free or is_busy(context.instance):
            return dg.SkipReason("A run is under way.")
        days = Days(home, home.settings)
        register_days(context.instance, days.pieces)
        # What was requested and is still wanted has failed: go on, and try it again tomorrow.
        for requests in (*_for_touched_days(context, days), _for_changed_files(context, days)):
            if any(_is_new(context.instance, request) for request in requests):
                return requests
        return dg.SkipReason("Nothing new to read.")

    return new_logs


def _for_touched_days(
    context: dg.SensorEvaluationContext, days: Days
) -> Iterator[list[dg.RunRequest]]:
    """The runs, step by step, that put the days whose messages have changed into the warehouse."""
    if context.cursor is None:
        # These were read before, and left out on purpose, as by `cdlda run --from`.
        left_out = [days.digest(day) for day in days.pieces if not days.is_held(day)]
        context.update_cursor(json.dumps(left_out))
    left_out = json.loads(context.cursor or "[]")
    wanted = {
        day: days.digest(day)
        for day in days.pieces
        if days.is_held(day) or days.digest(day) not in left_out
    }
    publication = published(days.home)
    before = publication.days if publication else {}
    if not wanted or wanted == before:
        return
    touched = [day for day in wanted if wanted[day] != before.get(day) and days.is_stale(day)]
    for runs in plan_runs(context.instance, days.home, touched):
        yield [
            dg.RunRequest(
                run_key=_key(days, run, wanted, before),
                job_name=run.job,
                tags=run.tags,
                run_config=run.config(days.home),
            )
            for run in runs
        ]


def _for_changed_files(context: dg.SensorEvaluationContext, days: Days) -> list[dg.RunRequest]:
    files = files_present(days.home.inputs)
    if not files or not days.spool.pending(files, days.settings.input):
        return []
    lately = dg.RunsFilter(
        job_name=read_files_job.name, created_after=datetime.now(UTC) - READS_PERIOD
    )
    if context.instance.get_runs_count(lately) >= MOST_READS:
        return []
    stats = [(stat.st_ino, stat.st_size, stat.st_ctime_ns) for stat in map(os.stat, files)]
    return [dg.RunRequest(run_key=_key(days, stats), job_name=read_files_job.name)]


def _key(days: Days, *what: object) -> str:
    return fingerprint(datetime.now(UTC).date(), days.settings, what)


def _is_new(instance: dg.DagsterInstance, request: dg.RunRequest) -> bool:
    same = dg.RunsFilter(tags={"dagster/run_key": str(request.run_key)})
    return not instance.get_runs_count(same)
