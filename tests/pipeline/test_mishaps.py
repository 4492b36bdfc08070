"""What people and machines do to a home in the ordinary course of things."""

import shutil
import subprocess
import sys
from contextlib import contextmanager
from datetime import date

import dagster as dg
import duckdb
import pytest

from cdlda_assets import instance as instances
from cdlda_assets.jobs import Run
from cdlda_assets.launch import execute
from cdlda_assets.partitions import range_tags
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.arrays import load_arrays, save_arrays
from cdlda_pipeline.store.check_log import blocking_failures
from cdlda_pipeline.store.failure import RunError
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


def test_a_session_that_writes_blocks_no_reader_and_leaves_nothing_behind(
    home, late_log, fresh_with_late
):
    events = cdlda("export", "events", "--home", home.path).text
    with writing_session(home) as enter:
        enter("select 1")
        assert cdlda("export", "events", "--home", home.path).text == events
        enter("delete from events; create table mine as select 1")
        assert cdlda("show", "1", "--home", home.path).text
    assert home.write_ahead_path.exists()
    assert cdlda("export", "events", "--home", home.path).text == events
    cdlda("run", late_log, "--home", home.path)
    assert_same(without_event_ids(tables(home)), without_event_ids(fresh_with_late))
    with duckdb.connect(home.warehouse_path, read_only=True) as own:
        assert len(own.table("events")) == len(fresh_with_late["events"])


def test_neither_the_users_dbt_variables_nor_a_path_like_a_url_change_anything(
    logs, first_run, tmp_path, monkeypatch
):
    for name, value in {"DBT_EMPTY": "true", "DBT_TARGET": "prod", "DBT_DEBUG": "?"}.items():
        monkeypatch.setenv(name, value)
    home = Home(tmp_path / "homes" / "100%41 what?a=b#c")
    cdlda("run", logs, "--home", home.path)
    assert_same(tables(home), tables(first_run[0]))
    assert list(home.path.parent.iterdir()) == [home.path]
    assert list(home.dagster_path.rglob("*.db"))


def test_a_pass_on_one_day_does_not_clear_the_failure_of_another(home):
    first, second = map(date.fromisoformat, DAYS[:2])
    damaged = Days(home, home.settings).rounded(first).folder
    arrays = load_arrays(damaged / "counts.npz")
    arrays["matrix"].data[0] += 1
    save_arrays(damaged / "counts.npz", **arrays)
    with instances.open_instance(home) as instance:
        with pytest.raises(RunError):
            execute(instance, home, Run("days", *range_tags(instance, [first], None)))
        execute(instance, home, Run("days", *range_tags(instance, [second], None)))
    [failure] = blocking_failures(home)
    assert failure.detail.startswith(DAYS[0])
    refused = attempt("label", "1", "Anything", "--home", home.path)
    assert (refused.status, "rounding_conserves_counts" in refused.errors) == (1, True)
    shutil.rmtree(damaged)
    cdlda("run", "--home", home.path)
    assert not blocking_failures(home)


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


def test_a_run_with_nothing_new_loads_no_dagster(first_run):
    program = (
        "import sys; from cdlda_pipeline.cli.main import main; "
        "sys.exit(main(sys.argv[1:]) or not {'dagster', 'dbt'}.isdisjoint(sys.modules))"
    )
    words = [sys.executable, "-c", program, "run", "--home", first_run[0].path]
    assert subprocess.run(words, capture_output=True).returncode == 0
