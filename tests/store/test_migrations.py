import json

import pytest

from cdlda_pipeline import InputError
from cdlda_pipeline.store import Home, migrations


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
