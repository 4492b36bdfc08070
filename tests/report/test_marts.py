from datetime import date

import duckdb
import pytest
import yaml

from cdlda_pipeline.store.dbt import PROJECT, build_marts
from tests.report.warehouse import BGP_DOWN, make_warehouse

DAMAGE = """
insert into event_occurrences from event_occurrences where occurrence_id = 1;
update event_occurrences set "end" = start where occurrence_id = 4;
update events set role = 'other' where event_id = 4;
"""


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dbt")

    def build(name, damage="", **contents):
        staged = folder / "warehouse.duckdb"
        with make_warehouse(staged, **contents) as connection:
            connection.execute(damage)
        results = build_marts(folder / "dbt", staged)
        failed = {each.unique_id.split(".")[2] for each in results if each.status == "fail"}
        assert "error" not in {each.status for each in results}
        return duckdb.connect(staged.rename(folder / f"{name}.duckdb"), read_only=True), failed

    return build


@pytest.fixture(scope="module")
def marts(build):
    connection, failed = build("sound")
    assert not failed
    return connection


def rows(connection, table, columns):
    return connection.execute(f"select {columns} from {table}").fetchall()


def test_the_timeline_holds_the_incidents_in_order(marts):
    columns = "occurrence_id, label, duration_minutes, sources, is_new"
    assert rows(marts, "incident_timeline", columns) == [
        (1, "BGP down on edge2", 1, 2, True),
        (4, "BGP down on edge2", 1, 2, False),
        (6, "Fan failed", 2, 1, True),
    ]


def test_summaries_cover_events_that_never_occurred(marts):
    columns = "occurrences, total_minutes, median_minutes, message_types, top_template"
    summaries = rows(marts, "event_summaries", columns)
    assert summaries[0] == (2, 2, 1, 3, BGP_DOWN)
    assert summaries[3][:4] == (0, 0, None, 1)


def test_impact_counts_incidents_and_not_routine(marts):
    columns = "source, messages, incidents, incidents_led, incident_messages"
    assert rows(marts, "source_impact", columns) == [
        ("edge2", 80, 2, 2, 80),
        ("core2", 5, 1, 1, 5),
        ("edge1", 4, 2, 0, 4),
        ("core1", 123, 0, 0, 0),
    ]


def test_daily_volumes(marts):
    assert rows(marts, "daily_volumes", "*") == [(date(2024, 3, 1), 212, 0, 4, 3, 2)]


def test_staging_views_survive_a_renamed_file(marts):
    assert rows(marts, "main_staging.stg_occurrences", "count(*)") == [(6,)]


def test_every_column_of_a_mart_is_documented(marts):
    for model in yaml.safe_load((PROJECT / "models/marts/marts.yml").read_text())["models"]:
        described = [column["name"] for column in model["columns"] if column["description"]]
        assert described == marts.table(model["name"]).columns


def test_marts_build_without_any_event(build):
    connection, failed = build("quiet", incidents=False)
    assert not failed
    assert rows(connection, "daily_volumes", "messages, incidents") == [(212, 0)]


def test_dbt_tests_fail_on_damaged_tables(build):
    _, failed = build("damaged", DAMAGE)
    assert failed == {
        "unique_incident_timeline_occurrence_id",
        "unique_incident_timeline_incident_id",
        "incidents_end_after_they_start",
        "accepted_values_event_summaries_role__incident__routine__background",
    }
