"""The code location: everything that Dagster loads, for one home."""

import warnings
from functools import lru_cache

import dagster as dg

from cdlda_pipeline.store import Home

from . import checks, daily, incidents, jobs, window
from .automation import daily_schedule, file_sensor
from .cluster import executor, most_days_per_run
from .marts import marts_assets
from .report import report
from .resources import NoValues, PipelineResource

# Dagster warns of the first when it copies a sensor; only the second lets an op give a version.
warnings.filterwarnings("ignore", "Parameter `(owners|data_version)` of", dg.BetaWarning)


def build_definitions(home: Home) -> dg.Definitions:
    """The assets, checks, jobs, schedule and sensor. The home need not exist yet."""
    per_day = dg.load_assets_from_modules([daily], backfill_policy=_backfill_policy(home))
    return dg.Definitions(
        assets=[*per_day, *window.ASSETS, *incidents.ASSETS, marts_assets(), report],
        asset_checks=checks.CHECKS,
        jobs=[
            jobs.everything_job,
            jobs.days_job,
            jobs.window_job,
            jobs.read_files_job,
            jobs.compare_job,
        ],
        schedules=[daily_schedule(home)],
        sensors=[file_sensor(home)],
        resources={"pipeline": PipelineResource(home=str(home.path)), "io_manager": NoValues()},
        executor=executor(home),
    )


def job_named(home: str, name: str) -> dg.JobDefinition:
    """One job, in a form that a worker can be told to load."""
    return _job(home, name, Home(home).settings.model_dump_json())


@lru_cache(maxsize=1)
def _job(home: str, name: str, _settings: str) -> dg.JobDefinition:
    """Dagster asks for it four times before a run's first step."""
    return build_definitions(Home(home)).resolve_job_def(name)


def _backfill_policy(home: Home) -> dg.BackfillPolicy:
    most = most_days_per_run(home)
    return dg.BackfillPolicy.multi_run(most) if most else dg.BackfillPolicy.single_run()


@dg.definitions
def defs() -> dg.Definitions:
    """The definitions of the home that `CDLDA_HOME` names, or of the default one."""
    return build_definitions(Home.find())
