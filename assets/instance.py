"""The Dagster instance in the home."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
from sqlalchemy.exc import OperationalError

from cdlda_pipeline.store import Home
from cdlda_pipeline.store.atomic import writing
from cdlda_pipeline.store.failure import RunError
from cdlda_pipeline.store.places import plain_path

from .cluster import DATABASE_URL, MOST_RUNS_AT_ONCE, is_cluster, prepare_cluster
from .connections import kept_connections

COMMAND_TAG = "cdlda/command"
_STARTING_SECONDS = 30
_CONFIG: dict[str, Any] = {
    "telemetry": {"enabled": False},
    "nux": {"enabled": False},
    "compute_logs": {
        "module": "dagster._core.storage.noop_compute_log_manager",
        "class": "NoOpComputeLogManager",
    },
    "python_logs": {"python_log_level": "WARNING"},
    "run_monitoring": {"enabled": True, "free_slots_after_run_end_seconds": 60},
    "retention": {"sensor": {"purge_after_days": {"skipped": 1, "failure": 30, "success": 30}}},
    # One run already uses all of a machine's cores.
    "concurrency": {"runs": {"max_concurrent_runs": 1}},
}
_CLUSTER_CONFIG: dict[str, Any] = {
    "storage": {"postgres": {"postgres_url": {"env": DATABASE_URL}}},
    "concurrency": {"runs": {"max_concurrent_runs": MOST_RUNS_AT_ONCE}},
}


def instance_folder(home: Home) -> Path:
    """The instance's `DAGSTER_HOME`. Its `dagster.yaml` is written once and may then be edited."""
    cluster = is_cluster(home)
    if cluster:
        prepare_cluster()
    folder = plain_path(home.path) / home.instance_path(home.settings).name
    if not folder.exists():
        # Made aside, since Dagster cannot open a database whose creation was cut short.
        with writing(folder) as new:
            new.mkdir()
            config = _CONFIG | _CLUSTER_CONFIG if cluster else _CONFIG
            (new / "dagster.yaml").write_text(json.dumps(config, indent=2))  # JSON is YAML
            with kept_connections(new), dg.DagsterInstance.from_config(str(new)) as instance:
                instance.get_runs_count()
                instance.all_instigator_state()
    return folder


@contextmanager
def open_instance(home: Home) -> Iterator[dg.DagsterInstance]:
    """The home's instance."""
    try:
        folder = instance_folder(home)
        with kept_connections(folder), dg.DagsterInstance.from_config(str(folder)) as instance:
            yield instance
    except OperationalError as error:  # such as a full disk, or a database server that is down
        raise RunError(f"Dagster cannot keep its records: {error.orig}") from None


def fail_abandoned_runs(instance: dg.DagsterInstance, home: Home) -> None:
    """Close the runs whose process was killed, which would hold up the queue for ever.

    Call this with the home's `command` lock. A live run's process holds the `running` lock.
    """
    with home.lock("running", wait=False) as nothing_runs:
        if not nothing_runs:
            return
        for record in instance.get_run_records(
            dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING])
        ):
            run = record.dagster_run
            started = time.time() - (record.start_time or 0) > _STARTING_SECONDS
            if COMMAND_TAG in run.tags or started:
                instance.report_run_failed(run, "Its process was killed.")
