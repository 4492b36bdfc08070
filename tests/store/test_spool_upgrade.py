"""A spool that the first release wrote is whole after the upgrade, with or without its logs."""

import os
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.store.spool import PIECE_SCHEMA
from cdlda_pipeline.store.spool.upgrade import upgrade_spool
from tests.store.sites import DAY_2, Site, log

RELEASE = "0365c26"
FILL = """
import sys
from datetime import date
from pathlib import Path
from cdlda_pipeline.ingest.spool import Spool
from cdlda_pipeline.settings.input import InputSettings
spool = Spool(Path(sys.argv[1], "spool"))
spool.sync(sorted(Path(sys.argv[1], "logs").iterdir()), InputSettings())
spool.prune(date(2024, 3, 2))
"""
NUMBERS = [*range(10, 25), 30, 31, 50, 60]
EXPORT = "time,device,object,alarm\n2024-03-05 10:00:00,ne1,1/1/7,fault 60\n"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    code, folder = tmp_path_factory.mktemp("release"), tmp_path_factory.mktemp("site")
    archive = ["git", "-C", Path(__file__).parents[2], "archive", RELEASE, "cdlda_pipeline"]
    if (
        not shutil.which("git")
        or (packed := subprocess.run(archive, capture_output=True)).returncode
    ):
        pytest.skip("the repository's history is absent")
    subprocess.run(["tar", "x"], input=packed.stdout, cwd=code, check=True)
    site = Site(folder).write("syslog", "what is this\n" + log(range(25)))
    site.write("kern.log", log([12, 13, 22])).write("framed", log([30, 31]).replace("\n", "\0"))
    site.write("active.csv", EXPORT)
    site.write("yearless", "Mar  9 10:00:00 r1 app: event 50\n")
    os.utime(site.logs / "yearless", (datetime(2024, 6, 1).timestamp(),) * 2)
    subprocess.run([sys.executable, "-c", FILL, folder], cwd=code, check=True)
    return site


@pytest.fixture
def site(written, tmp_path):
    """Its logs are copies, so they have new names and modification times."""
    site = Site(tmp_path)
    shutil.copytree(written.folder, site.folder)
    shutil.copytree(written.logs, site.logs, copy_function=shutil.copy, dirs_exist_ok=True)
    return site


def test_it_needs_no_log_and_may_run_twice(site):
    site.clear()
    for _ in range(2):
        upgrade_spool(site.folder)
    site.spool.sweep([])
    assert site.numbers == NUMBERS
    assert all(pq.read_schema(piece.path) == PIECE_SCHEMA for piece in site.spool.days()[DAY_2])
    assert site.messages[["object", "cleared"]].isna().all(axis=None)
    assert not site.messages.duplicated(["file_id", "record"]).any()
    totals = site.spool.files()[["records", "messages", "pruned", "duplicates", "rejected"]].sum()
    assert totals.tolist() == [32, 19, 10, 3, 1]
    assert [len(pq.read_table(path)) for path in site.spool.reject_paths()] == [1]


def test_files_that_are_read_again_keep_their_year_and_what_was_pruned(site):
    upgrade_spool(site.folder)
    site.write("syslog", "what is this\n" + log(range(26))).sync()
    assert site.numbers == sorted([*NUMBERS, 25])
    assert set(site.messages["timestamp"].dt.year) == {2024}
    assert site.spool.since(1)[0]["text"].to_pylist() == ["app: event 25"]


def test_a_standing_alarm_that_now_gets_its_object_stands_once(site):
    upgrade_spool(site.folder)
    site.write(
        "active.csv", EXPORT.replace("\n", "\n2024-03-06 10:00:00,ne2,,fault 61\n", 1)
    ).sync()
    assert site.numbers == [*NUMBERS, 61]
    assert site.messages["object"].dropna().tolist() == ["1/1/7"]


def test_a_piece_that_is_lost_is_named(site):
    lost = min((site.folder / "pieces" / str(DAY_2)).iterdir())
    lost.unlink()
    with pytest.raises(InputError, match=f"{lost.name} is damaged"):
        upgrade_spool(site.folder)
