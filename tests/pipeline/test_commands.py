import csv
import io
import json
import re
import shlex
import shutil
from datetime import date

import pandas as pd
import pytest

from cdlda_pipeline.cli.main import COMMANDS
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.command import attempt, cdlda
from tests.pipeline.homes import (
    DAYS,
    TABLES,
    chatter,
    data_files,
    fault,
    incidents,
    write_days,
    write_log,
)


def exported(home, table, *options):
    return list(
        csv.DictReader(io.StringIO(cdlda("export", table, "--home", home.path, *options).text))
    )


def test_run_summary(first_run):
    home, outcome = first_run
    messages = 4 * 720 + 3 * 240 + 9
    assert outcome.json == {
        "lines_read": messages + 2,
        "messages": messages,
        "rejected": 1,
        "days_computed": DAYS,
        "days_reused": [],
        "events": len(read_table(home, "events")),
        "occurrences": len(read_table(home, "event_occurrences")),
    }
    assert "Warning:" not in outcome.errors, "no library's warning reaches the user"
    assert not [file for file in home.path.rglob("*") if file.is_file() and is_pickle(file)]


def is_pickle(file):
    return file.read_bytes()[:2] in (b"\x80\x04", b"\x80\x05")


def test_occurrences_say_whether_they_were_seen_before(first_run):
    rows = [row for row in exported(first_run[0], "event_occurrences") if row["role"] == "incident"]
    seen = [
        (row["start"], row["end"][11:], row["top_source"], row["is_new"], row["previous_start"])
        for row in rows
    ]
    assert seen == [
        (f"{DAYS[0]}T10:00:00Z", "10:20:00Z", "edge1", "true", ""),
        (f"{DAYS[1]}T10:00:00Z", "10:20:00Z", "edge2", "true", ""),
        (f"{DAYS[3]}T10:00:00Z", "10:20:00Z", "edge1", "false", f"{DAYS[0]}T10:00:00Z"),
    ]


@pytest.mark.parametrize("table", [*TABLES, "checks", "facts"])
def test_every_table_exports(first_run, table):
    stored, rows = read_table(first_run[0], table), exported(first_run[0], table)
    text = cdlda("export", table, "--home", first_run[0].path).text
    header = next(csv.reader(io.StringIO(text)))
    assert (len(rows), header) == (len(stored), list(stored.columns))


def test_export_formats(first_run, tmp_path):
    home, _ = first_run
    exact = exported(home, "messages")
    as_json = cdlda("export", "messages", "--home", home.path, "--format", "json").json
    assert [row["timestamp"] for row in as_json] == sorted(row["timestamp"] for row in exact)
    cdlda("export", "messages", "--home", home.path, "--output", tmp_path / "m.parquet")
    assert list(pd.read_parquet(tmp_path / "m.parquet")["text"]) == [row["text"] for row in exact]
    safe = exported(home, "messages", "--format", "spreadsheet")
    for rows, text in ((exact, "=DOOR_OPEN"), (safe, "'=DOOR_OPEN")):
        assert {row["text"] for row in rows if row["kind"] == "alarm"} == {text}


def test_a_moved_home_reads_its_own_files(home, tmp_path):
    assert len(read_table(home, "messages")) == 3609
    shutil.rmtree(home.spool_path)
    with pytest.raises(Exception, match="copy"):
        read_table(home, "messages")


def test_label_shows_at_once_and_detect_uses_it(home, tmp_path):
    fibre, heat = incidents(home)["event_id"][:2]
    cdlda("label", fibre, "Cut fibre", "--note", "Call the crew", "--home", home.path)
    cdlda("label", heat, "--role", "routine", "--home", home.path)
    event = read_table(home, "events").set_index("event_id").loc[fibre]
    assert (event["label"], event["note"]) == ("Cut fibre", "Call the crew")
    assert list(read_table(home, "incident_timeline")["label"]) == ["Cut fibre"] * 2
    assert list(incidents(home)["event_id"]) == [fibre] * 2
    assert "Cut fibre" in home.report_path.read_text()

    files, day = data_files(home), "2024-04-01"
    bursts = fault("fibre", f"{day} 03:00") + fault("memory", f"{day} 15:00")
    fresh = write_log(tmp_path / "fresh.log", chatter(day) + bursts)
    found = cdlda("detect", fresh, "--home", home.path, "--json").json
    known, unknown = (row for row in found if row["role"] == "incident")
    assert (known["event_id"], known["label"]) == (fibre, "Cut fibre")
    assert (known["start"], known["last_seen"]) == (f"{day}T03:00:00Z", f"{DAYS[3]}T10:20:00Z")
    assert (unknown["event_id"], unknown["known"], unknown["top_source"]) == (None, False, "edge3")
    printed = cdlda("detect", fresh, "--home", home.path, "--set", "rounding=5min")
    assert "Cut fibre" in printed.text
    assert "change the model: rounding." in printed.errors
    assert data_files(home) == files


def test_days_outlive_their_files_and_a_missing_day_blocks_nothing(home, tmp_path):
    rotated = write_days(tmp_path / "rotated", ["2024-03-07"])
    cdlda("run", rotated, "--home", home.path)
    shutil.rmtree(rotated)
    cdlda("prune", "--before", DAYS[1], "--home", home.path)
    days = set(read_table(home, "messages")["timestamp"].dt.strftime("%F"))
    assert days == {*DAYS[1:], "2024-03-07"}
    assert not list(home.path.rglob(f"*{DAYS[0]}*"))
    assert incidents(home)["start"].min().date() == date.fromisoformat(DAYS[1])
    status = cdlda("status", "--home", home.path).text
    assert f"Days held:     4 days: {DAYS[1]} to {DAYS[3]}, 2024-03-07" in status
    assert "Days missing:  2 days: 2024-03-05 to 2024-03-06" in status
    assert "no_empty_day" in status
    assert "up to date" in status
    assert f"{incidents(home)['family_id'].nunique()} families of faults" in status


def test_status_shows_what_is_stale(home):
    home.remember([], home.settings.model_copy(update={"rounding": "2min"}))
    status = cdlda("status", "--home", home.path).text
    assert f"Days stale:    4 days: {DAYS[0]} to {DAYS[3]}" in status
    assert "; stale" in status


def test_pruning_every_day_leaves_an_empty_home(home):
    cdlda("prune", "--before", "2025-01-01", "--home", home.path)
    assert not list(home.path.rglob("2024-*"))
    assert "no results yet" in attempt("export", "events", "--home", home.path).errors


def test_one_message(tmp_path):
    log = write_log(tmp_path / "one.log", chatter(DAYS[0])[:1])
    outcome = cdlda("run", log, "--home", tmp_path / "home")
    assert "No incidents." in outcome.text
    assert list(read_table(Home(tmp_path / "home"), "episodes")["messages"]) == [1]


def test_demo_finds_what_was_planted(tmp_path):
    outcome = cdlda("demo", "--home", tmp_path)
    found, f1 = re.search(r"found (\d+) of 33 faults.*F1 ([\d.]+)", outcome.text).groups()
    words = shlex.split(re.search(r"`cdlda (show .*?)`", outcome.errors)[1])
    assert cdlda(*words).text.startswith("Incident "), "the command that it suggests works"
    assert int(found) >= 30
    assert float(f1) >= 0.9
    assert f"Report: {tmp_path / 'report.html'}" in outcome.text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "--set", "roundng=5min"], "Did you mean rounding?"),
        (["run", "no-such.log"], "no-such.log"),
        (["run", "--from", "2020-01-01", "--to", "2020-01-31"], f"run from {DAYS[0]} to {DAYS[3]}"),
        (["run", "--from", DAYS[1], "--to", DAYS[0]], "is after"),
        (["run", "--from", "yesterday"], "is no date"),
        (["run", "--set", "topology.edges=no-such.csv"], "no-such.csv"),
        (["run", "--set", "execution.mode=cluster"], "A cluster needs"),
        (["run", "--set", "templates.mute_sources=*"], "is muted"),
        (["export", "event"], "Did you mean events?"),
        (["export", "events", "--output", "/no/such/folder.csv"], "Cannot write"),
        (["label", "99", "x"], "no event 99"),
        (["label", "1"], "Give a name"),
        (["demo"], "holds real logs"),
    ],
)
def test_a_wrong_call_names_its_cause_and_is_not_remembered(home, words, message):
    record = (home.path / "home.json").read_text()
    outcome = attempt(*words, "--home", home.path)
    assert (outcome.status, outcome.output) == (2, b"")
    assert message in outcome.errors
    assert (home.path / "home.json").read_text() == record


@pytest.mark.parametrize("words", [["run"], ["export", "events"], ["status"], ["label", "1", "x"]])
def test_no_home_yet(tmp_path, words):
    outcome = attempt(*words, "--home", tmp_path / "none")
    assert outcome.status == 2
    assert "cdlda run" in outcome.errors
    assert not (tmp_path / "none").exists()


def test_no_command_lists_the_commands():
    outcome = attempt()
    assert outcome.status == 2
    assert [name for name in COMMANDS if name not in outcome.errors] == []


def test_an_empty_file(tmp_path):
    (tmp_path / "empty.log").touch()
    outcome = attempt("run", tmp_path / "empty.log", "--home", tmp_path / "home")
    assert outcome.status == 2
    assert "holds no messages" in outcome.errors
    assert "Name the logs" in attempt("run", "--home", tmp_path / "home").errors


@pytest.mark.parametrize("words", [["run"], ["export", "events"], ["status"], ["ui"]])
def test_a_home_of_a_newer_format_is_refused(tmp_path, words):
    (tmp_path / "home.json").write_text(json.dumps({"format": 3, "laid": "out otherwise"}))
    outcome = attempt(*words, "--home", tmp_path)
    assert outcome.status == 2
    assert "format version 3, which is newer" in outcome.errors
