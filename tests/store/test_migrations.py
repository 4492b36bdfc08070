import json
import resource

import duckdb
import pytest

from cdlda_pipeline import InputError
from cdlda_pipeline.store import Home, migrations
from cdlda_pipeline.store.publishing import amending


@pytest.fixture
def old(tmp_path):
    record = {"format": 1, "inputs": ["/var/log/net"], "settings": {"rounding": "5min"}}
    (tmp_path / "home.json").write_text(json.dumps(record))
    return tmp_path


def test_steps_run_once_and_go_on_from_the_one_that_was_cut_short(old, monkeypatch):
    taken = []

    def second(home):
        taken.append("second")
        if taken.count("second") == 1:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(migrations, "STEPS", (lambda _: taken.append("first"), second))
    with pytest.raises(InputError, match="No space left"):
        Home(old)
    assert json.loads((old / "home.json").read_text())["format"] == 2, "the old release keeps out"
    Home(old)
    home = Home(old)
    assert taken == ["first", "second", "second"]
    assert (home.inputs, home.settings.rounding) == (["/var/log/net"], "5min")


def test_a_new_home_needs_no_step(tmp_path, monkeypatch):
    taken = []
    monkeypatch.setattr(migrations, "STEPS", (taken.append,))
    Home(tmp_path / "new").create()
    Home(tmp_path / "new")
    assert taken == []


@pytest.mark.parametrize("rows", [1_000, 1_000_000], ids=["at the checkpoint", "at the write"])
def test_a_disk_that_fills_under_duckdb_leaves_the_step_to_be_taken_again(old, monkeypatch, rows):
    with duckdb.connect(old / "warehouse.duckdb") as connection:
        connection.execute("create table kept as select 1")

    def step(home):
        with amending(home) as connection:
            connection.execute(f"create table added as select hash(range) from range({rows})")

    monkeypatch.setattr(migrations, "STEPS", (step,))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    full = (old / "warehouse.duckdb").stat().st_size
    resource.setrlimit(resource.RLIMIT_FSIZE, (full, limits[1]))
    try:
        with pytest.raises(InputError, match="Nothing is lost"):
            Home(old)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    with Home(old).connect() as connection:
        assert (len(connection.table("kept")), len(connection.table("added"))) == (1, rows)
