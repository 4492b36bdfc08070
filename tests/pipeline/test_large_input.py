"""Large input is read by a second process."""

import pytest

from cdlda_pipeline import Settings
from cdlda_pipeline.cli import reading
from cdlda_pipeline.errors import InputError
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.reading import unread_bytes
from cdlda_pipeline.store.spool import Spool


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "LARGE_BYTES", 1)
    monkeypatch.setattr(reading, "CORES", 2)
    monkeypatch.setattr(reading, "read_files", None)  # so that this process cannot be the reader
    home = Home(tmp_path / "home")
    home.create()
    return home


def test_it_is_stored_whole(home, tmp_path):
    log = tmp_path / "net.log"
    log.write_text("2025-03-04T10:20:30Z r1 sshd[1]: started\n" * 3)
    assert unread_bytes(home, [log], Settings()) == log.stat().st_size
    reading.read_and_prepare(home, [log], Settings())
    assert Spool(home.spool_path).files()["messages"].tolist() == [3]
    assert unread_bytes(home, [log], Settings()) == 0


def test_a_refusal_reaches_the_user(home, tmp_path):
    log = tmp_path / "net.log"
    log.write_text("no time here\n" * 3)
    with pytest.raises(InputError, match="most of it cannot be read"):
        reading.read_and_prepare(home, [log], Settings())
