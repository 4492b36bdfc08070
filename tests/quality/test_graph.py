"""The checks, marts and report in real runs of the asset graph."""

import shutil
from pathlib import Path

import dagster as dg
import pytest

from cdlda_assets.definitions import build_definitions
from cdlda_assets.instance import open_instance
from cdlda_pipeline.cli.main import main
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.dbt import PROJECT
from cdlda_pipeline.store.tables import read_table
from tests.quality.logs import change_table, day_of_logs, write_logs


@pytest.fixture(scope="module")
def first_home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("graph")
    logs = write_logs(folder, day_of_logs(1) + day_of_logs(3))
    assert main(["run", str(logs), "--home", str(folder / "home")]) == 0
    return Home(folder / "home")


@pytest.fixture
def home(first_home, tmp_path):
    return Home(shutil.copytree(first_home.path, tmp_path / "home"))


def failed_checks(home):
    with open_instance(home) as instance:
        [run] = instance.get_runs(limit=1)
        logged = instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_CHECK_EVALUATION)
    results = [entry.dagster_event.event_specific_data for entry in logged]
    return {each.check_name: each.severity.value for each in results if not each.passed}


def test_a_warning_is_published_with_the_results(first_home):
    checks = read_table(first_home, "checks")
    assert len(checks) == 19
    assert checks.loc[~checks["passed"], "name"].tolist() == ["no_empty_day"]
    assert failed_checks(first_home) == {"no_empty_day": "WARN"}
    assert "Nothing was logged between 2024-03-01" in first_home.report_path.read_text()


def test_the_marts_and_the_report_continue_the_lineage(first_home):
    graph = build_definitions(first_home).resolve_asset_graph()
    downstream = dg.AssetSelection.assets("event_occurrences").downstream().resolve(graph)
    marts = {"incident_timeline", "event_summaries", "source_impact", "daily_volumes"}
    assert marts | {"report"} < {key.path[-1] for key in downstream}


def test_the_manual_names_every_table_column_and_check(first_home):
    manual = (Path(__file__).parents[2] / "docs" / "tables.md").read_text()
    sections = {part.partition("`")[0]: part for part in manual.split("### `")[1:]}
    with first_home.connect() as connection:
        query = "select table_name, column_name from information_schema.columns"
        names = connection.execute(f"{query} where table_schema = 'main'").fetchall()
        names += connection.execute("select 'checks', name from checks").fetchall()
    assert [(table, name) for table, name in names if f"`{name}`" not in sections[table]] == []


def test_dbt_writes_nothing_beside_its_project(first_home):
    kept = [path for path in PROJECT.rglob("*") if path.is_file()]
    assert {path.suffix for path in kept} <= {".py", ".pyc", ".sql", ".yml"}
    assert not list(PROJECT.glob(".*"))
    assert list(first_home.dbt_path.rglob("incident_timeline.sql"))


def test_an_unchanged_run_validates_builds_and_writes_nothing(first_home, monkeypatch):
    def refuse(*_):
        raise AssertionError("nothing has changed")

    monkeypatch.setattr("cdlda_pipeline.quality.validation.validate", refuse)
    monkeypatch.setattr("cdlda_pipeline.store.dbt._invoke", refuse)
    monkeypatch.setattr("cdlda_pipeline.report.html.write_report", refuse)
    assert main(["run", "--home", str(first_home.path)]) == 0


@pytest.mark.parametrize(
    ("table", "damage", "check"),
    [
        ("event_signatures", lambda rows: rows.assign(probability=0.01), "signatures_sum_to_one"),
        ("events", lambda rows: rows.assign(role="other"), "accepted_values_event_summaries_role"),
    ],
    ids=["asset check", "dbt test"],
)
def test_a_blocking_failure_stops_the_run_before_a_publish(home, capsys, table, damage, check):
    change_table(Window(Days(home, home.settings)).results, table, damage)
    home.warehouse_path.unlink()
    assert main(["run", "--home", str(home.path)]) == 1
    assert check in capsys.readouterr().err
    assert [level for name, level in failed_checks(home).items() if check in name] == ["ERROR"]
    assert not home.warehouse_path.exists()
