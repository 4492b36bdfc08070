"""A backfill on two Celery workers, of which one is killed in the middle of a step."""

from contextlib import ExitStack
from dataclasses import dataclass

import dagster as dg
import pytest

from cdlda_assets.cluster import BROKER_URL, DATABASE_URL
from cdlda_assets.instance import open_instance
from cdlda_pipeline.settings.loading import load_settings
from cdlda_pipeline.store import Home
from tests.pipeline.command import Command, Outcome, cdlda
from tests.pipeline.homes import DAYS, assert_same, tables, write_days
from tests.pipeline.servers import CDLDA, family, kill, running, wait_for

pytestmark = pytest.mark.cluster

SETTINGS = ["execution.mode=cluster", "execution.days_per_run=1", "execution.retry_seconds=60"]


@dataclass(frozen=True)
class Step:
    """One attempt of a worker at a step."""

    run: str
    key: str
    day: str | None
    worker: str


@dataclass(frozen=True)
class Backfill:
    home: Home
    outcome: Outcome
    attempts: list[Step]
    interrupted: Step
    records: str


def attempts(instance):
    return [
        Step(
            run.run_id,
            entry.step_key,
            run.tags.get("dagster/asset_partition_range_start"),
            metadata["Celery worker"].value.partition("@")[0],
        )
        for run in instance.get_runs()
        for entry in instance.all_logs(run.run_id, dg.DagsterEventType.ENGINE_EVENT)
        if "Celery worker" in (metadata := entry.dagster_event.engine_event_data.metadata)
    ]


def freeze_in_a_step(instance, name, worker):
    """Once both have worked on days, stop this worker if it is in a step, and say in which."""
    made = attempts(instance)
    if len({step.worker for step in made if step.key.endswith("_messages")}) < 2:
        return None
    processes = family(worker)
    for process in processes:
        process.suspend()
    for step in (step for step in attempts(instance) if step.worker == name):
        stats = instance.get_run_step_stats(step.run, [step.key])
        if stats and stats[0].start_time and not stats[0].end_time:
            return step
    for process in processes:
        process.resume()
    return None


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    return write_days(tmp_path_factory.mktemp("logs"))


@pytest.fixture(scope="module")
def backfill(logs, redis_url, postgres_url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    home = Home(folder / "home")
    home.remember([], load_settings(None, SETTINGS))
    with ExitStack() as stack:
        environment = stack.enter_context(pytest.MonkeyPatch.context())
        environment.setenv(BROKER_URL, redis_url)
        environment.setenv(DATABASE_URL, postgres_url)
        instance = stack.enter_context(open_instance(home))
        workers = {
            name: stack.enter_context(
                running([*CDLDA, "worker", "--home", home.path, "--name", name], folder / name)
            )
            for name in ("one", "two")
        }
        wait_for(lambda: all("ready" in (folder / name).read_text() for name in workers))
        command = stack.enter_context(Command("run", logs, "--home", home.path, "--json"))
        interrupted = wait_for(lambda: freeze_in_a_step(instance, "two", workers["two"]), 300, 0.2)
        kill(family(workers["two"]))
        outcome = command.wait()
        records = [(run, instance.all_logs(run.run_id)) for run in instance.get_runs()]
        snapshots = [instance.get_job_snapshot(run.job_snapshot_id) for run, _ in records]
        return Backfill(home, outcome, attempts(instance), interrupted, repr([records, snapshots]))


def test_the_backfill_completes_though_a_worker_was_killed(backfill):
    assert backfill.outcome.status == 0, backfill.outcome.errors
    assert backfill.outcome.json["days_computed"] == DAYS
    cut = backfill.interrupted
    takers = [
        step.worker for step in backfill.attempts if (step.run, step.key) == (cut.run, cut.key)
    ]
    assert takers == ["two", "one"]


def test_both_workers_took_days_and_each_k_was_a_task(backfill):
    daily = [step for step in backfill.attempts if step.day]
    assert {step.worker for step in daily} == {"one", "two"}
    assert {step.day for step in daily} == set(DAYS)
    assert len({step.key for step in backfill.attempts if ".fit_model[" in step.key}) > 1


def test_the_tables_equal_an_embedded_runs(backfill, logs, tmp_path):
    cdlda("run", logs, "--home", tmp_path)
    assert_same(tables(backfill.home), tables(Home(tmp_path)))


def test_no_password_reaches_a_log_the_home_or_the_report(backfill, password):
    files = [path for path in backfill.home.path.parent.rglob("*") if path.is_file()]
    assert backfill.home.report_path in files
    assert not [path for path in files if password.encode() in path.read_bytes()]
    assert password not in backfill.records + backfill.outcome.errors + backfill.outcome.text
