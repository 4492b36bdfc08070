"""After a prune, Dagster's records must hold no text of the days that are gone."""

import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, time
from pathlib import Path

import dagster as dg

from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.store.atomic import remove

from .instance import fail_abandoned_runs, instance_folder, open_instance
from .partitions import keep_only

_BUSY_SECONDS = 30  # as long as Dagster itself waits for another writer


def forget_before(days: Days, first: date, *, days_went: bool) -> None:
    """Remove the partitions that went, and the runs that were made before `first`.

    If days went, so do all finished runs: any preview of the window may quote them. The next run
    records the remaining days again.
    """
    with open_instance(days.home) as instance:
        fail_abandoned_runs(instance, days.home)
        keep_only(instance, days.pieces)
        earlier = dg.RunsFilter(created_before=datetime.combine(first, time(), UTC))
        for run in instance.get_runs(None if days_went else earlier):
            if run.is_finished:
                instance.delete_run(run.run_id)
        if days_went:
            instance.wipe_assets(instance.get_asset_keys())
        folder = instance_folder(days.home)
        # Listed before the runs are, so that the files of a run that starts just now stay.
        files = [*folder.glob("history/runs/*-*.db*"), *folder.glob("storage/*-*")]
        kept = {run.run_id for run in instance.get_runs()}
    for file in files:
        if file.name.partition(".")[0] not in kept:
            remove(file)
    for database in folder.glob("history/**/*.db"):
        _erase_deleted_rows(database)


def _erase_deleted_rows(database: Path) -> None:
    """SQLite leaves them in the file until their room is needed."""
    with closing(sqlite3.connect(database, _BUSY_SECONDS)) as connection:
        connection.executescript("vacuum; pragma wal_checkpoint(truncate)")
