"""A cluster's run whose control process is killed, as by a reboot of the daemon's machine."""

import sys

import dagster as dg
import pytest

from cdlda_assets import instance as instances
from cdlda_assets.automation import file_sensor
from cdlda_assets.cluster import BROKER_URL, DATABASE_URL
from cdlda_pipeline.home import Home
from cdlda_pipeline.settings.loading import load_settings
from tests.pipeline.homes import write_days
from tests.pipeline.servers import running, wait_for

pytestmark = pytest.mark.cluster

# What the daemon starts for a run. With no worker, it waits for its first step.
CONTROL = """
import sys
import dagster as dg
from cdlda_assets.instance import open_instance
from cdlda_pipeline.home import Home

names = {"home": sys.argv[1], "name": "window"}
job = dg.build_reconstructable_job("cdlda_assets.definitions", "job_named", (), names)
with open_instance(Home(sys.argv[1])) as instance:
    dg.execute_job(job, instance)
"""


def has_queued_a_step(instance, run):
    return any(e.step_key for e in instance.all_logs(run.run_id, dg.DagsterEventType.ENGINE_EVENT))


def test_the_sensor_waits_for_a_live_run_and_closes_a_dead_one(
    redis_url, postgres_url, tmp_path, monkeypatch
):
    monkeypatch.setenv(BROKER_URL, redis_url)
    monkeypatch.setenv(DATABASE_URL, postgres_url)
    monkeypatch.setattr(instances, "_STARTING_SECONDS", 0)
    home, logs = Home(tmp_path / "home"), write_days(tmp_path / "logs")
    home.remember([str(logs)], load_settings(None, ["execution.mode=cluster"]))
    with instances.open_instance(home) as instance:

        def requested():
            answer = file_sensor(home)(dg.build_sensor_context(instance))
            return [request.job_name for request in answer] if isinstance(answer, list) else []

        with running([sys.executable, "-c", CONTROL, home.path], tmp_path / "log") as control:
            [run] = wait_for(instance.get_runs, 300)
            wait_for(lambda: has_queued_a_step(instance, run), 300)
            assert requested() == []
            assert instance.get_run_by_id(run.run_id).status == dg.DagsterRunStatus.STARTED
            control.kill()
            control.wait()
        assert requested() == ["read_files"]
        assert instance.get_run_by_id(run.run_id).is_failure
