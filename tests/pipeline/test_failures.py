"""Whatever stops a run, the previous results stay readable and the next run is whole."""

import signal

import dagster as dg
import duckdb

from cdlda_assets.instance import open_instance
from cdlda_pipeline.stages.days import Days
from tests.pipeline.command import Command, Mishap, attempt, cdlda
from tests.pipeline.homes import assert_same, tables, without_event_ids

# In the order in which a run meets them, so that each run gets past the last one's death.
BEFORE_THE_PUBLISH = [
    Mishap("os.rename", "/spool/pieces/"),
    Mishap("os.rename", "/spool/index.json"),
    Mishap("os.rename", "/templated_messages-"),
    Mishap("open", r"\.tmp/counts\.npz"),
    Mishap("os.rename", "/change_points-"),
    Mishap("os.rename", "/lda_models-"),
    Mishap("os.rename", "/event_occurrences-"),
    Mishap("os.rename", "/staging/warehouse.duckdb"),
]
AFTER_IT = [Mishap("os.rename", "/report.html"), Mishap("shutil.rmtree", "/days/")]


def test_runs_killed_at_ten_moments(home, late_log, fresh_with_late):
    previous, clean = tables(home), without_event_ids(fresh_with_late)
    for mishap in BEFORE_THE_PUBLISH:
        assert (
            attempt("run", late_log, "--home", home.path, mishap=mishap).status == -signal.SIGKILL
        )
        assert_same(tables(home), previous)
    for mishap in AFTER_IT:
        assert (
            attempt("run", late_log, "--home", home.path, mishap=mishap).status == -signal.SIGKILL
        )
        assert_same(without_event_ids(tables(home)), clean)
        assert home.report_path.read_text().rstrip().endswith("</html>")
    cdlda("run", late_log, "--home", home.path)
    assert_same(without_event_ids(tables(home)), clean)
    assert not [*home.days_path.rglob("*.tmp"), *home.window_path.rglob("*.tmp")]
    with open_instance(home) as instance:
        assert not instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED]))


def test_a_disk_that_fills(home, late_log, fresh_with_late):
    previous = tables(home)
    for path in ("/spool/pieces", r"/days/.*\.tmp", "/staging"):
        outcome = attempt(
            "run", late_log, "--home", home.path, mishap=Mishap("os.mkdir", path, "full")
        )
        assert outcome.status == 1
        assert "Traceback" not in outcome.errors
        assert_same(tables(home), previous)
    cdlda("run", late_log, "--home", home.path)
    assert_same(without_event_ids(tables(home)), without_event_ids(fresh_with_late))


def test_two_runs_at_once_while_a_person_has_the_warehouse_open(home, late_log, fresh_with_late):
    with duckdb.connect(home.warehouse_path, read_only=True) as viewer:
        runs = [Command("run", late_log, "--home", home.path, "--json") for _ in range(2)]
        outcomes = [run.wait() for run in runs]
        assert viewer.sql("from events").fetchall()
    assert [outcome.status for outcome in outcomes] == [0, 0]
    assert sorted(len(outcome.json["days_computed"]) for outcome in outcomes) == [0, 1]
    assert_same(without_event_ids(tables(home)), without_event_ids(fresh_with_late))


def test_a_blocking_check_stops_the_publish(home, late_log):
    previous, days = tables(home), Days(home, home.settings)
    sources = days.templated(days.held()[-1])
    sources.table("sources").assign(messages=1).to_parquet(sources.path("sources"))
    outcome = attempt("run", late_log, "--home", home.path)
    assert outcome.status == 1
    assert "corpus_conserves_counts" in outcome.errors
    assert_same(tables(home), previous)
    assert "blocking:" in cdlda("status", "--home", home.path).text


def test_a_report_that_fails_leaves_the_new_tables_published(home, late_log, fresh_with_late):
    home.report_path.unlink()
    (home.report_path / "in the way").mkdir(parents=True)
    outcome = attempt("run", late_log, "--home", home.path)
    assert outcome.status == 1
    assert "The new tables are published" in outcome.errors
    assert_same(without_event_ids(tables(home)), without_event_ids(fresh_with_late))
