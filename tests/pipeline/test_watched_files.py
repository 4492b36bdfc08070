"""One bad file or folder among those watched does not hold up the others."""

import builtins
from pathlib import Path

import pytest

from cdlda_pipeline import Settings
from cdlda_pipeline.errors import InputError
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.reading import files_present, read_watched
from cdlda_pipeline.store.spool import Spool


@pytest.fixture
def logs(tmp_path):
    folder = tmp_path / "logs"
    (folder / "private").mkdir(parents=True)
    for name in ("a", "b", "c"):
        (folder / f"{name}.log").write_text(f"2025-03-04T10:20:30Z {name}1 sshd[1]: started\n")
    return folder


def forbid(monkeypatch, owner, name, forbidden):
    """File modes would not stop root."""
    allowed = getattr(owner, name)

    def guarded(path, *arguments, **options):
        if path == forbidden:
            raise PermissionError(13, "Permission denied")
        return allowed(path, *arguments, **options)

    monkeypatch.setattr(owner, name, guarded)


def read_despite(logs, refusal):
    home = Home(logs.parent / "home")
    home.create()
    with pytest.raises(InputError, match=refusal):
        read_watched(home, [str(logs)], Settings())
    return [Path(file).name for file in Spool(home.spool_path).files()["file"]]


def test_a_file_of_no_known_format(logs):
    (logs / "b.log").write_text("10:20:30 no date here\n")
    assert read_despite(logs, "b.log: most of it cannot be read") == ["a.log", "c.log"]


def test_a_file_that_may_not_be_opened(logs, monkeypatch):
    forbid(monkeypatch, builtins, "open", logs / "b.log")
    assert read_despite(logs, "b.log cannot be read: Permission denied") == ["a.log", "c.log"]


@pytest.mark.parametrize(("folder", "left"), [("private", 3), ("", 0)])
def test_a_folder_that_may_not_be_opened_is_named(logs, monkeypatch, caplog, folder, left):
    forbid(monkeypatch, Path, "iterdir", logs / folder)
    assert len(files_present([str(logs)])) == left
    assert str(logs / folder) in caplog.text


def test_an_input_that_has_rotated_away_is_no_mistake(logs, caplog):
    assert files_present([str(logs / "gone.log"), str(logs / "a.log")]) == [logs / "a.log"]
    assert not caplog.text
