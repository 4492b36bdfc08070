import shutil

import pytest

from cdlda_pipeline.store import Home
from tests.pipeline.command import cdlda
from tests.pipeline.homes import DAYS, fault, tables, write_days, write_log


@pytest.fixture(autouse=True)
def no_home_from_outside(monkeypatch):
    monkeypatch.delenv("CDLDA_HOME", raising=False)


@pytest.fixture(scope="session")
def logs(tmp_path_factory):
    """Four days of syslog, with a few alarms and a line that cannot be used."""
    folder = write_days(tmp_path_factory.mktemp("logs"))
    rows = [f"{DAYS[0]}T0{hour}:30:00Z,radio1,=DOOR_OPEN\n" for hour in range(9)]
    (folder / "alarms.csv").write_text("".join(["time,device,alarm\n", *rows, "never,radio1,X\n"]))
    return folder


@pytest.fixture(scope="session")
def late_log(tmp_path_factory):
    return write_log(
        tmp_path_factory.mktemp("late") / "late.log", fault("memory", f"{DAYS[0]} 05:00")
    )


@pytest.fixture(scope="session")
def first_run(tmp_path_factory, logs):
    """A home that took the logs as one backfill, and what the run printed. Only to be read."""
    home = Home(tmp_path_factory.mktemp("first") / "home")
    return home, cdlda("run", logs, "--home", home.path, "--json")


@pytest.fixture
def home(first_run, tmp_path):
    """A copy of that home, at a path with the characters that SQL and globs trip on."""
    return Home(shutil.copytree(first_run[0].path, tmp_path / "it's a [copy]"))


@pytest.fixture(scope="session")
def fresh_with_late(tmp_path_factory, logs, late_log):
    """The tables of a home that had the late file from the start."""
    home = Home(tmp_path_factory.mktemp("fresh") / "home")
    cdlda("run", logs, late_log, "--home", home.path)
    return tables(home)
