from datetime import date

import duckdb
import pytest
import yaml

from cdlda_pipeline.report.marts import mart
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
    connection.execute("set TimeZone = 'UTC'")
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


def test_a_family_clears_from_its_first_raise_to_its_last_clear(marts):
    columns = "incidents, open_incidents, median_minutes_to_clear, minutes_down, roots, top_root"
    links, fans, backups = rows(marts, "family_summaries", columns)
    # One has no conditions and lasts a minute. The other's overlap, and span 52 seconds.
    assert links == pytest.approx((2, 0, 56 / 60, 112 / 60, 1, "edge1"), abs=1e-3)
    assert fans == (1, 1, None, 95, 1, "core2")  # down until the logs end
    assert backups == (0, 0, None, 0, 0, None)


def test_offenders_are_ports_and_devices(marts):
    columns = "kind, source, object, peer, incidents, top_family_id, last_incident_id"
    assert rows(marts, "repeat_offenders", columns) == [
        ("device", "edge1", "", None, 2, 21, 14),
        ("port", "edge1", "Gi0/1", "edge2", 2, 21, 14),
        ("device", "core2", "", None, 1, 22, 16),
    ]


def test_both_ends_of_a_link_are_one_offender_that_is_not_down_between_flaps():
    connection = make_warehouse()
    connection.execute("""
        update event_occurrences set root_source = 'edge2', root_object = 'Gi0/2'
        where incident_id = 11;
        delete from conditions where source = 'edge1'
    """)
    ports = f"{mart(connection, 'repeat_offenders')} where kind = 'port'"
    assert rows(connection, ports, "incidents, round(minutes_down * 60)") == [(2, 60 + 10 + 19)]


@pytest.mark.parametrize("name", ["family_summaries", "repeat_offenders"])
def test_without_dbt_a_mart_is_read_from_its_definition(marts, name):
    bare = make_warehouse()
    assert mart(marts, name) == name != mart(bare, name)
    assert bare.sql(f"from {mart(bare, name)}").df().equals(marts.table(name).df())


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
