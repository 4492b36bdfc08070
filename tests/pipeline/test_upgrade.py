"""What was released keeps working: its interface, its programs and its homes."""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from cdlda_pipeline.store import Home
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.command import Mishap, attempt, cdlda
from tests.pipeline.homes import DAYS, RELEASED_TABLES, refit, write_days
from tests.pipeline.interface import interface

RELEASE = "0365c26"  # version 0.1.0, which writes format 1
HERE = Path(__file__).parent
PROGRAM = HERE / "released_program.py"


@dataclass(frozen=True)
class Released:
    home: Path
    printed: str
    tables: dict


def write_input(folder):
    write_days(folder)
    rows = [f"{DAYS[0]}T0{hour}:30:00Z,radio1,DOOR_OPEN\n" for hour in range(9)]
    (folder / "alarms.csv").write_text("".join(["time,device,alarm\n", *rows, "never,radio1,X\n"]))
    return folder


def install_release(folder):
    """It goes into pytest's cache, since its compiled kernels are kept by their path."""
    if not (folder / "cdlda_dbt").exists():
        done = subprocess.run(["git", "archive", RELEASE], cwd=HERE.parents[1], capture_output=True)
        if done.returncode:
            pytest.skip(f"this checkout's history lacks {RELEASE}")
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(folder / "source", filter="data")
        names = {"cdlda_pipeline": "cdlda_pipeline", "assets": "cdlda_assets"}
        for source, package in (names | {"dbt_project": "cdlda_dbt"}).items():
            shutil.copytree(folder / "source" / source, folder / package, dirs_exist_ok=True)
        shutil.rmtree(folder / "source")
    return folder


def run_program(*arguments, **environment):
    words = [sys.executable, "-P", PROGRAM, *arguments]
    done = subprocess.run(words, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def released(tmp_path_factory, pytestconfig):
    """A home with labels that the release wrote, and whose logs are gone."""
    folder, cache = tmp_path_factory.mktemp("released"), getattr(pytestconfig, "cache", None)
    code = install_release(cache.mkdir(RELEASE) if cache else folder / "code")
    logs, home = write_input(folder / "logs"), folder / "home"
    printed = run_program(logs, home, PYTHONPATH=str(code))
    shutil.rmtree(logs)
    assert json.loads((home / "home.json").read_text())["format"] == 1
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as connection:
        connection.execute("set TimeZone = 'UTC'")
        tables = {
            name: connection.table(name).to_arrow_table().to_pandas() for name in RELEASED_TABLES
        }
    return Released(home, printed, tables)


@pytest.fixture
def old(released, tmp_path):
    return shutil.copytree(released.home, tmp_path / "old")


def assert_kept(home, released, name, columns=None):
    before, now = released.tables[name], read_table(home, name)
    columns = columns or [column for column in before if column not in ("file_id", "notes")]
    before, now = (t[columns].sort_values(columns, ignore_index=True) for t in (before, now))
    pd.testing.assert_frame_equal(now, before, obj=name)


def labelled(home):
    events = read_table(home, "events").set_index("event_id")
    found = read_table(home, "event_occurrences").set_index("top_source")["event_id"]
    return [events.loc[found[[source]].iloc[0]] for source in ("edge1", "edge2")]


def assert_labels_in_place(home, released):
    ids = released.tables["event_occurrences"].groupby("top_source")["event_id"].first()
    fibre, heat = labelled(home)
    assert (fibre.name, fibre["label"], fibre["note"]) == (ids["edge1"], "Cut fibre", "Call")
    assert (heat.name, heat["role"]) == (ids["edge2"], "routine")


def test_a_released_home_is_whole_before_and_after_a_run(old, released):
    home = Home(old)
    for name in RELEASED_TABLES:
        assert_kept(home, released, name)
    assert "Cut fibre" in cdlda("show", labelled(home)[0].name, "--home", old).text
    cdlda("run", "--home", old)
    unworded = [name for name in released.tables["messages"] if not name.startswith("template")]
    assert_kept(home, released, "messages", unworded)
    assert_kept(home, released, "rejects")
    assert_kept(home, released, "daily_sources")
    assert_labels_in_place(home, released)
    assert read_table(home, "unplaced_labels").empty


def test_a_migration_that_is_killed_again_and_again_loses_nothing(old, released):
    for path in ("/home.json", "/known_events", "/spool/pieces/", "/spool/index.json"):
        killed = attempt("status", "--home", old, mishap=Mishap("os.rename", path))
        assert killed.status == -signal.SIGKILL
    for name in RELEASED_TABLES:
        assert_kept(Home(old), released, name)


def test_its_labels_and_earlier_days_survive_new_masks_and_a_shorter_window(old, released):
    home = Home(old)
    refit(home, old / "no logs", "templates.masks=['light|hot']", "window.days=1")
    assert_labels_in_place(home, released)
    assert_kept(home, released, "event_occurrences", ["event_id", "start", "top_source"])


def test_a_program_written_for_the_release_runs_unchanged(released, tmp_path):
    assert "10:00 edge2" in released.printed
    assert run_program(write_input(tmp_path / "logs")) == released.printed


def test_nothing_that_was_released_has_left_the_interface(first_run):
    pinned = (HERE / "interface.txt").read_text().splitlines()
    assert sorted(set(pinned) - set(interface(first_run[0]))) == []
