import struct
from pathlib import Path

import pytest
from pydantic import ValidationError

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.ingest import find_files
from cdlda_pipeline.ingest.files import source_of
from cdlda_pipeline.settings.input import InputSettings
from tests.ingest.reading import write

LINE = ["Mar  4 10:20:30 a up"]


def test_a_folder_gives_its_logs_and_names_what_it_leaves_out(tmp_path, caplog):
    logs = [write(tmp_path, LINE, name) for name in ("a.log", "a.log.1", "site/b")]
    for name in (".git/c", "home/home.json", "home/c.log"):
        write(tmp_path, LINE, name)
    others = {
        "LICENSE": "Permission is granted",
        "logins": struct.pack("<hi32s4s32sii", 7, 1234, b"pts/0", b"ts/0", b"root", 5, 99) * 20,
        "links.csv": "from,to\na,b\n",
    }
    for name, content in others.items():
        write(tmp_path, content, name)
    (tmp_path / "site" / "loop").symlink_to(tmp_path)
    assert find_files([tmp_path, logs[0]]) == logs
    assert all(name in caplog.text for name in others)
    assert find_files([tmp_path / "LICENSE"]) == [tmp_path / "LICENSE"]


def test_globs(tmp_path):
    logs = [write(tmp_path, LINE, name) for name in ("a[1].log", "x/y/b.log")]
    assert find_files([f"{tmp_path}/**/*.log"]) == logs
    assert find_files([logs[0]]) == logs[:1]
    with pytest.raises(InputError, match="no such file"):
        find_files([f"{tmp_path}/*.txt"])


@pytest.mark.parametrize(
    ("path", "source"),
    [
        ("logs/r1.log", "r1"),
        ("logs/r1.example.net.log.2.gz", "r1.example.net"),
        ("logs/r1-2025-03-04.log", "r1"),
        ("logs/r1.log-20250304.zst", "r1"),
        ("logs/192.0.2.7.log.1", "192.0.2.7"),
        ("192.0.2.7/messages.1", "192.0.2.7"),
        ("r1/2025/03/04/syslog.log", "r1"),
        ("r1/2025-03-04.log", "r1"),
    ],
)
def test_a_source_from_the_path(path, source):
    assert source_of(Path(path)) == source


def test_settings_for_a_file():
    settings = InputSettings(
        year=2020,
        columns={"text": "was"},
        files={"*.csv": {"year": 2021, "columns": {"source": "wo"}}, "old/*": {"year": 2019}},
    )
    chosen = settings.for_file("/data/old/a.csv")
    assert (chosen.year, chosen.columns.text, chosen.columns.source) == (2019, "was", "wo")
    assert chosen.for_file("/data/old/a.csv") == chosen
    assert settings.for_file("/data/bold/a.log").year == 2020


@pytest.mark.parametrize(
    "wrong",
    [
        {"timezone": "Mars/Olympus"},
        {"timezones": {"a": "../etc"}},
        {"encoding": "hex"},
        {"pattern": "("},
        {"pattern": "(?P<text>.*)"},
        {"time_origin": 2024},
        {"files": {"*": {"yaer": 2024}}},
    ],
)
def test_wrong_settings_are_refused(wrong):
    with pytest.raises(ValidationError):
        InputSettings(**wrong)
