"""Steps on many machines: Dagster's Celery executor, with Redis between it and the workers.

The two addresses hold passwords, so Dagster is only ever given the names of their variables.
"""

import os
import re
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import dagster as dg

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.store import Home

BROKER_URL = "CDLDA_BROKER_URL"
DATABASE_URL = "CDLDA_DATABASE_URL"
MOST_RUNS_AT_ONCE = 16


def is_cluster(home: Home) -> bool:
    """Whether the home's settings select the cluster."""
    return home.settings.execution.mode == "cluster"


def most_days_per_run(home: Home) -> int | None:
    """On a cluster a range is cut into several runs, so that the workers share its days."""
    return home.settings.execution.days_per_run if is_cluster(home) else None


def prepare_cluster() -> None:
    """Ready the environment for a cluster, or say what it lacks."""
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "redis"))):
        raise InputError("A cluster needs the extra: install cdlda-pipeline[cluster].")
    if unset := [name for name in (BROKER_URL, DATABASE_URL) if not os.environ.get(name)]:
        raise InputError(
            f"A cluster needs {' and '.join(unset)} in the environment. "
            "To run on this machine alone, use --set execution.mode=embedded."
        )
    # dagster-postgres installs psycopg2, which is no longer SQLAlchemy's default driver.
    url = os.environ[DATABASE_URL]
    os.environ[DATABASE_URL] = re.sub("^postgres(ql)?://", "postgresql+psycopg2://", url)


def executor(home: Home) -> dg.ExecutorDefinition:
    """One process, in which imports and the window's counts are paid for once; or Celery."""
    if not is_cluster(home):
        return dg.in_process_executor
    celery_executor = import_module("dagster_celery").celery_executor  # of the extra `cluster`

    @dg.executor(
        name="celery",
        config_schema=celery_executor.config_schema,
        requirements=dg.multiple_process_executor_requirements(),
    )
    def controlled(context: dg.InitExecutorContext) -> dg.Executor:
        return _Controlling(home, celery_executor.executor_creation_fn(context))

    addresses = {"broker": {"env": BROKER_URL}, "backend": {"env": BROKER_URL}}
    return controlled.configured(addresses, name="celery")


class _Controlling(dg.Executor):
    """Celery's executor under the home's `running` lock, which tells a live run from a dead one."""

    def __init__(self, home: Home, celery: Any) -> None:
        self._home, self._celery, self.app_args = home, celery, celery.app_args

    @property
    def retries(self) -> Any:
        return self._celery.retries

    def execute(self, plan_context: Any, execution_plan: Any) -> Iterator[dg.DagsterEvent]:
        with self._home.lock("running", shared=True):
            yield from self._celery.execute(plan_context, execution_plan)


def work(home: Home, name: str | None) -> None:
    """Take steps from the queue, one at a time, until stopped."""
    prepare_cluster()
    from dagster_celery.make_app import make_app
    from dagster_celery.tasks import create_task

    os.environ["CDLDA_HOME"] = str(home.path)
    app = make_app({"broker": os.environ[BROKER_URL], "backend": os.environ[BROKER_URL]})
    app.conf.update(
        # A step leaves the queue only when it is done, so that it outlives its worker.
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        broker_transport_options={"visibility_timeout": home.settings.execution.retry_seconds},
        worker_prefetch_multiplier=1,
        accept_content=["json"],
    )
    create_task(app)
    hostname = f"{name or f'cdlda-{os.getpid()}'}@%h"
    app.worker_main(["worker", "--concurrency=1", "--loglevel=info", f"--hostname={hostname}"])
