"""What people and machines do to a home in the ordinary course of things."""

import shutil
import subprocess
import sys
from contextlib import contextmanager
from datetime import date

import dagster as dg
import duckdb
import numpy as np
import pytest

from cdlda_assets import instance as instances
from cdlda_assets.jobs import Run
from cdlda_assets.launch import execute
from cdlda_assets.partitions import range_tags
from cdlda_pipeline.home import Home
from tests.pipeline.command import attempt, cdlda
from tests.pipeline.homes import DAYS, assert_same, fault, tables, without_event_ids, write_log

SESSION = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1])
for statement in sys.stdin:
    connection.execute(statement)
    print(flush=True)
"""


@contextmanager
def writing_session(home):
    """Someone's DuckDB shell on the warehouse, which is killed in the end."""
    words = [sys.executable, "-c", SESSION, home.warehouse_path]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as shell:

        def enter(statement):
            shell.stdin.write(statement.encode() + b"\n")
            assert shell.stdout.readline()

        try:
            yield enter
        finally:
            shell.kill()


@pytest.mark.parametrize("words", [("export", "events"), ("show", "1")], ids=["export", "show"])
def test_a_session_that_writes_blocks_no_reader(home, words):
    printed = cdlda(*words, "--home", home.path).text
    with writing_session(home) as enter:
        for statement in ("select 1", "delete from events"):
            enter(statement)
            assert cdlda(*words, "--home", home.path).text == printed
    assert cdlda(*words, "--home", home.path).text == printed


def test_what_a_killed_session_leaves_reaches_no_later_warehouse(home, late_log, fresh_with_late):
    with writing_session(home) as enter:
        enter("delete from events; create table mine as select 1")
    assert list(home.path.glob("*.wal"))
    cdlda("run", late_log, "--home", home.path)
    assert_same(without_event_ids(tables(home)), without_event_ids(fresh_with_late))
    with duckdb.connect(home.warehouse_path, read_only=True) as own:
        assert len(own.table("events")) == len(fresh_with_late["events"])


def test_the_users_dbt_variables_change_nothing(home, late_log, fresh_with_late, monkeypatch):
    for name, value in {"DBT_EMPTY": "true", "DBT_TARGET": "prod", "DBT_DEBUG": "?"}.items():
        monkeypatch.setenv(name, value)
    cdlda("run", late_log, "--home", home.path)
    assert_same(without_event_ids(tables(home)), without_event_ids(fresh_with_late))


def test_a_path_like_a_url_changes_nothing(logs, first_run, tmp_path):
    home = Home(tmp_path / "homes" / "100%41 what?a=b#c")
    cdlda("run", logs, "--home", home.path)
    assert_same(tables(home), tables(first_run[0]))
    assert list(home.path.parent.iterdir()) == [home.path]
    assert list(home.dagster_path.rglob("*.db"))


def test_a_pass_on_one_day_does_not_clear_the_failure_of_another(home):
    first, second = map(date.fromisoformat, DAYS[:2])
    [damaged] = home.days_path.glob(f"{first}/rounded*/counts.npz")
    with np.load(damaged) as stored:
        arrays = dict(stored)
    arrays["matrix:data"][0] += 1
    np.savez(damaged, **arrays)
    with instances.open_instance(home) as instance:
        with pytest.raises(RuntimeError, match="rounding_conserves_counts"):
            execute(instance, home, Run("days", *range_tags(instance, [first], None)))
        execute(instance, home, Run("days", *range_tags(instance, [second], None)))
    refused = attempt("label", "1", "Anything", "--home", home.path)
    assert (refused.status, "rounding_conserves_counts" in refused.errors) == (1, True)
    assert DAYS[0] in refused.errors
    shutil.rmtree(damaged.parent)
    cdlda("run", "--home", home.path)
    assert "rounding_conserves_counts" not in cdlda("status", "--home", home.path).text


def test_a_clusters_run_is_closed_once_its_control_process_is_gone(home, monkeypatch):
    with instances.open_instance(home) as instance:
        monkeypatch.setattr(instances, "is_cluster", lambda _: True)
        run = instance.add_run(dg.DagsterRun("days", status=dg.DagsterRunStatus.STARTED))
        with home.lock("running", shared=True):
            instances.fail_abandoned_runs(instance, home)
        assert not instance.get_run_by_id(run.run_id).is_finished
        instances.fail_abandoned_runs(instance, home)
        assert instance.get_run_by_id(run.run_id).is_failure


def test_pruned_text_is_nowhere_in_dagsters_records(home, tmp_path):
    secret = [
        (time, "edge1", "vault: xyzzyplugh opened") for time, *_ in fault("heat", "2024-02-29")
    ]
    cdlda("run", write_log(tmp_path / "old.log", secret), "--home", home.path)

    def holders():
        files = filter(lambda path: path.is_file(), home.dagster_path.rglob("*"))
        return [file for file in files if b"xyzzyplugh" in file.read_bytes()]

    assert holders()
    cdlda("prune", "--before", DAYS[0], "--home", home.path)
    assert not holders()
    with instances.open_instance(home) as instance:
        runs = {run.run_id for run in instance.get_runs()}
        assert instance.get_materialized_partitions(dg.AssetKey("raw_syslog")) == set(DAYS)
    assert {file.stem for file in home.dagster_path.glob("history/runs/*-*.db")} == runs


def test_the_files_of_deleted_runs_go_with_them(home):
    assert list(home.dagster_path.glob("history/runs/*-*"))
    cdlda("prune", "--before", "2200-01-01", "--home", home.path)
    with instances.open_instance(home) as instance:
        assert not instance.get_runs()
    assert not list(home.dagster_path.glob("history/runs/*-*"))


def test_a_run_with_nothing_new_loads_no_dagster(first_run):
    program = (
        "import sys; from cdlda_pipeline.cli.main import main; "
        "sys.exit(main(sys.argv[1:]) or not {'dagster', 'dbt'}.isdisjoint(sys.modules))"
    )
    words = [sys.executable, "-c", program, "run", "--home", first_run[0].path]
    assert subprocess.run(words, capture_output=True).returncode == 0


def test_a_path_like_a_glob_does_not_hide_dagsters_settings(home):
    assert "[" in home.path.name
    with instances.open_instance(home) as instance:
        assert not instance.telemetry_enabled
        assert instance.run_monitoring_enabled
