"""Only what is affected is computed again, and the order of the days changes nothing."""

import dagster as dg
import pytest

from cdlda_assets.instance import open_instance
from cdlda_assets.jobs import Run
from cdlda_assets.launch import execute
from cdlda_assets.partitions import range_tags, register_days
from cdlda_pipeline.cli.main import main
from cdlda_pipeline.stages import building
from cdlda_pipeline.stages.day_stages import DAY_STAGES
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.event_stages import family_model
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.reading import files_present, read_files
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.command import cdlda
from tests.pipeline.homes import (
    DAYS,
    assert_same,
    chatter,
    data_files,
    refit,
    tables,
    without_event_ids,
    write_log,
    written_since,
)
from tests.pipeline.servers import wait_for

PUBLISHED = {"warehouse.duckdb", "report.html"}
FROM_MODEL = {"incident_corpus", "family_model", "event_occurrences"}
FROM_CORPUS = (
    FROM_MODEL
    | {"conditions", "links", "local_episodes"}
    | {"episode_corpus", "lda_models", "selected_model", "event_occurrences"}
    | PUBLISHED
)


def versions(home):
    """Each window asset's latest data version, as the UI shows it."""
    names = ["template_catalog", "episode_corpus", "lda_models", "selected_model"]
    with open_instance(home) as instance:
        return {
            name: instance.get_latest_materialization_event(
                dg.AssetKey(name)
            ).asset_materialization.tags["dagster/data_version"]
            for name in [*names, "event_occurrences", "incident_timeline"]
        }


def changed_versions(before, home):
    return {name for name, version in versions(home).items() if version != before[name]}


def test_unchanged_input_writes_nothing(first_run, logs):
    home, _ = first_run
    files, before = data_files(home), versions(home)
    summary = cdlda("run", logs, "--home", home.path, "--json").json
    assert (summary["days_computed"], summary["days_reused"]) == ([], DAYS)
    assert data_files(home) == files
    assert versions(home) == before


def test_late_file_recomputes_its_day_and_ends_like_a_fresh_home(home, late_log, fresh_with_late):
    files = data_files(home)
    summary = cdlda("run", late_log, "--home", home.path, "--json").json
    assert summary["days_computed"] == DAYS[:1]
    stages = ("spool", "templated_messages", "rounded_messages", "change_points", "notable_lines")
    daily = {f"{stage}/{DAYS[0]}" for stage in stages} | {f"change_points/{DAYS[1]}"}
    assert written_since(files, home) == daily | {"template_catalog"} | FROM_CORPUS
    assert_same(without_event_ids(tables(home)), without_event_ids(fresh_with_late))
    assert len(list((home.days_path / DAYS[0]).iterdir())) == 4, "superseded outputs are swept"


def test_a_grown_file_recomputes_only_its_last_day(tmp_path):
    home, log = Home(tmp_path / "home"), tmp_path / "messages.log"
    write_log(log, [message for day in DAYS for message in chatter(day)][:-100])
    refit(home, log)
    files = data_files(home)
    refit(home, write_log(log, chatter(DAYS[3])[-100:]))
    days = {name for name in written_since(files, home) if "/" in name}
    assert {name for name in days if not name.endswith(DAYS[3])} == {f"change_points/{DAYS[2]}"}
    assert len(read_table(home, "messages")) == 4 * 720


def test_thresholds_of_occurrences_refit_nothing(home):
    files, before = data_files(home), versions(home)
    cdlda("run", "--home", home.path, "--set", "sensitivity=2", "--set", "paper.eta=0.3")
    assert written_since(files, home) == FROM_MODEL | PUBLISHED
    assert changed_versions(before, home) == {"event_occurrences", "incident_timeline"}
    assert (home.settings.sensitivity, home.settings.paper.eta) == (2, 0.3)


def test_rounding_rereads_no_log(home):
    files, before = data_files(home), versions(home)
    cdlda("run", "--home", home.path, "--set", "rounding=5min")
    stages = ("rounded_messages", "change_points", "notable_lines")
    daily = {f"{stage}/{day}" for stage in stages for day in DAYS}
    assert written_since(files, home) == daily | FROM_CORPUS
    assert changed_versions(before, home) == set(before) - {"template_catalog"}
    assert (read_table(home, "episodes")["start"].dt.minute % 5 == 0).all()


@pytest.mark.parametrize("order", [sorted, reversed])
def test_days_one_by_one_give_the_tables_of_one_backfill(order, logs, first_run, tmp_path):
    home = Home(tmp_path / "home")
    home.remember([str(logs)], home.settings)
    read_files(home, files_present(home.inputs), home.settings)
    days = list(Days(home, home.settings).pieces)
    with open_instance(home) as instance:
        register_days(instance, days)
        for day in order(days):
            execute(instance, home, Run("days", *range_tags(instance, [day], None)))
        execute(instance, home, Run("window", {}))
    assert_same(tables(home), tables(first_run[0]))


def test_a_range_takes_in_only_its_days_in_one_run(logs, tmp_path):
    home = Home(tmp_path / "home")
    summary = cdlda("run", logs, "--home", home.path, "--from", DAYS[1], "--to", DAYS[2], "--json")
    assert summary.json["days_computed"] == DAYS[1:3]
    assert sorted(set(read_table(home, "messages")["timestamp"].dt.strftime("%F"))) == DAYS[1:3]
    with open_instance(home) as instance:
        assert instance.get_runs_count() == 1
    waiting = f"Days waiting:  2 days: {DAYS[0]}, {DAYS[3]}"
    assert waiting in cdlda("status", "--home", home.path).text


def test_many_small_days_are_one_run_that_records_each(logs, first_run, tmp_path, monkeypatch):
    monkeypatch.setattr("cdlda_assets.jobs.LONGEST_RANGE", 1)
    monkeypatch.setattr("cdlda_pipeline.stages.building.MANY_DAYS", 2)
    home = Home(tmp_path / "home")
    assert main(["run", str(logs), "--home", str(home.path)]) == 0
    assert_same(tables(home), tables(first_run[0]))
    with open_instance(home) as instance:
        assert instance.get_runs_count() == 1
        for name in ("raw_syslog", "raw_alarms", *(stage.name for stage in DAY_STAGES)):
            records = instance.fetch_materializations(dg.AssetKey(name), limit=10).records
            assert sorted(record.partition_key for record in records) == DAYS
        records += instance.fetch_materializations(dg.AssetKey("conditions"), limit=1).records
        assert not any(each.asset_materialization.metadata["reused"].value for each in records)


@pytest.fixture
def many_days(logs, tmp_path, monkeypatch):
    monkeypatch.setattr(building, "MANY_DAYS", 2)
    monkeypatch.setattr(building, "CORES", 2)
    home = Home(tmp_path / "home")
    home.create()
    read_files(home, files_present([str(logs)]), home.settings)
    return Days(home, home.settings)


def test_a_second_process_writes_the_outputs_that_the_run_would(many_days):
    days = many_days
    with building.working_ahead(days, list(days.pieces)):
        wait_for(lambda: not any(map(days.is_stale, days.pieces)), seconds=120, pause=0.1)


def test_it_goes_on_to_the_window_but_gives_no_ids(many_days):
    with building.working_ahead(many_days, list(many_days.pieces), to_the_window=True) as wait:
        window = Window(many_days)
        wait(window.results)  # which never comes
    assert window.output(family_model).exists
    assert not window.results.exists


def test_nobody_waits_for_a_second_process_that_failed(many_days, monkeypatch):
    monkeypatch.setattr(building, "_build_ahead", int)
    with building.working_ahead(many_days, list(many_days.pieces), to_the_window=True) as wait:
        wait(output := Window(many_days).output(family_model))
    assert not any(map(many_days.is_stale, many_days.pieces))
    assert not output.exists
