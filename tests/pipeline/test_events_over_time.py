"""Events keep their ids and labels, and occurrences outlive the window."""

import pandas as pd
import pytest

from cdlda_pipeline.cli.main import main
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.labels import change_label
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.homes import DAYS, fault, incidents, refit, write_days, write_log


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "home")


def ids_by_source(home):
    return dict(incidents(home)[["top_source", "event_id"]].to_numpy())


def test_ids_and_labels_survive_a_refit_with_an_earlier_event(home, tmp_path):
    logs = write_days(tmp_path / "logs")
    refit(home, logs)
    before = ids_by_source(home)
    change_label(home, before["edge2"], label="Hot room", note="Open the door")
    write_log(logs / "late.log", fault("memory", f"{DAYS[0]} 01:00", minutes=60))
    refit(home, logs)
    after = ids_by_source(home)
    assert after.pop("edge3") > max(before.values())
    assert after == before
    event = read_table(home, "events").set_index("event_id").loc[before["edge2"]]
    assert (event["label"], event["note"], event["is_new"]) == ("Hot room", "Open the door", True)


def test_an_event_that_drops_out_returns_with_its_id_and_no_other_takes_it(home, tmp_path):
    logs = write_days(tmp_path / "logs")
    refit(home, logs)
    heat = ids_by_source(home)["edge2"]
    change_label(home, heat, label="Hot room", role="routine")
    write_log(logs / "late.log", fault("memory", f"{DAYS[2]} 01:00"))
    refit(home, logs, "templates.mute=['%ENV', '%FAN']")
    assert heat not in set(read_table(home, "events")["event_id"])
    refit(home, logs, "templates.mute=")
    event = read_table(home, "events").set_index("event_id").loc[heat]
    assert (event["label"], event["role"], event["occurrences"]) == ("Hot room", "routine", 1)


def test_taking_a_label_back_restores_the_models(home, tmp_path):
    logs = write_days(tmp_path / "logs")
    refit(home, logs)
    events, heat = read_table(home, "events"), ids_by_source(home)["edge2"]
    change_label(home, heat, label="Hot room", role="routine")
    change_label(home, heat, label="", role="")
    refit(home, logs)
    pd.testing.assert_frame_equal(read_table(home, "events"), events)


def test_occurrences_from_before_the_window_stay(home, tmp_path):
    logs = write_days(tmp_path / "logs")
    refit(home, logs)
    columns = ["event_id", "start", "end", "top_source", "is_new", "previous_start"]
    before = incidents(home)[columns]
    for length in (2, 1):
        refit(home, logs, f"window.days={length}")
        assert read_table(home, "episodes")["start"].min() == pd.Timestamp(DAYS[-length], tz="UTC")
        pd.testing.assert_frame_equal(incidents(home)[columns], before)
    assert set(before["event_id"]) <= set(read_table(home, "event_signatures")["event_id"])
    sources = read_table(home, "occurrence_sources").query("rank == rank.min()")
    leaders = incidents(home).merge(sources, on="occurrence_id")
    assert list(leaders["source"]) == list(before["top_source"])
    assert len(read_table(home, "messages")) == 3600


def test_an_occurrence_across_the_windows_edge_is_counted_once(home, tmp_path):
    logs = write_days(tmp_path / "logs", planted={DAYS[3]: "heat"})
    write_log(logs / "night.log", fault("heat", f"{DAYS[1]} 23:40", minutes=40))
    refit(home, logs)
    refit(home, logs, "window.days=2")
    spans = incidents(home)[["start", "end"]].map(lambda time: f"{time:%d %H:%M}")
    assert spans.to_numpy().tolist() == [["02 23:40", "03 00:20"], ["04 10:00", "04 10:20"]]


@pytest.mark.parametrize(
    "changes",
    [
        ["templates.masks=['hot|stalled|light']"],
        ["templates.masks=[': .*']", "templates.masks="],
        ["templates.mute=['%FAN']"],
        ["rounding=5min", "templates.masks=['Sensor|Fan']"],
    ],
    ids=["a new mask", "a mask taken back", "half of it muted", "one after another"],
)
def test_ids_and_labels_follow_their_events_through_a_change_of_setting(home, tmp_path, changes):
    logs = write_days(tmp_path / "logs")
    refit(home, logs)
    before = ids_by_source(home)
    change_label(home, before["edge2"], label="Hot room")
    for change in changes:
        refit(home, logs, change)
        assert ids_by_source(home) == before
    assert "Hot room" in set(read_table(home, "events")["label"])
    assert read_table(home, "unplaced_labels").empty


def test_a_label_without_its_event_is_kept_and_shown(home, tmp_path, capsys):
    logs = write_days(tmp_path / "logs")
    refit(home, logs)
    heat = ids_by_source(home)["edge2"]
    change_label(home, heat, label="Hot room")
    refit(home, logs, "templates.mute=['%ENV', '%FAN']")
    unplaced = read_table(home, "unplaced_labels")[["event_id", "label"]]
    assert unplaced.to_numpy().tolist() == [[heat, "Hot room"]]
    assert main(["status", "--home", str(home.path)]) == 0
    assert "Unplaced label: Hot room" in capsys.readouterr().out
