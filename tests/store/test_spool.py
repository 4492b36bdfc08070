import errno
import itertools
import os
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta

import pandas as pd
import pyarrow.parquet as pq
import pytest

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.ingest import lines
from cdlda_pipeline.ingest.distinct import distinct_files
from cdlda_pipeline.settings.input import InputSettings
from cdlda_pipeline.store.spool import PIECE_SCHEMA, Spool, intake, pieces
from tests.store.sites import DAY_1, DAY_2, DAY_3, Site, capture, log


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "site")


@pytest.fixture
def fresh(tmp_path):
    """The messages of a new spool that is given these files at once."""
    folders = (tmp_path / f"fresh{n}" for n in itertools.count())

    def rows(files):
        site = Site(next(folders))
        for name, text in files.items():
            site.write(name, text)
        site.sync()
        return site.rows

    return rows


def test_a_file_becomes_a_piece_per_day_and_kind(site):
    site.write("a.log", "what is this\n" + log(range(15)) + "\n")
    site.write("alarms.csv", "time,device,alarm\n2024-03-01 10:00:00,r9,LOS\n").sync()
    days = site.spool.days()
    assert {day: sorted((p.kind, p.rows) for p in days[day]) for day in days} == {
        DAY_1: [("alarm", 1), ("syslog", 10)],
        DAY_2: [("syslog", 5)],
    }
    piece = days[DAY_2][0]
    assert "2024-03-02" in str(piece.path)
    assert pq.read_table(piece.path).schema == PIECE_SCHEMA
    row = site.spool.files().iloc[0]
    assert (row.file, row.file_id) == (str(site.logs / "a.log"), piece.file_id)
    assert (row.lines, row.records, row.rejected, row.blank_lines) == (17, 15, 1, 1)
    assert any("UTC" in note for note in row.notes)
    (rejects,) = map(pd.read_parquet, site.spool.reject_paths())
    assert rejects[["line", "file_id"]].values.tolist() == [[1, piece.file_id]]


def test_an_empty_spool_and_an_empty_file_hold_nothing(site):
    assert site.spool.days() == {}
    site.write("a.log", "").sync()
    assert site.spool.files().empty
    assert not site.spool.pending(site.files, InputSettings())


def test_rotation_compression_and_copies_read_nothing_again(site):
    site.write("messages", log(range(15))).sync()
    before = site.digests
    site.clear().write("messages.1", log(range(15))).write("old.gz", log(range(15)))
    assert site.spool.pending(site.files, InputSettings())
    assert site.sync() == 0
    assert site.digests == before
    assert site.spool.files()["file"].tolist() == [str(site.logs / "old.gz")]
    assert not site.spool.pending(site.files, InputSettings())


def test_growth_changes_only_the_days_that_it_touches(site, fresh):
    site.write("messages", log(range(15))).sync()
    before = site.digests
    stamp = site.spool.days()[DAY_1][0].path.stat().st_mtime_ns
    site.write("messages", log(range(25))).sync()
    assert site.rows == fresh({"messages": log(range(25))})
    assert [site.digests[day] == before[day] for day in before] == [True, False]
    assert site.spool.days()[DAY_1][0].path.stat().st_mtime_ns == stamp


@pytest.mark.parametrize("cut", [1, 5, 25, 33])
@pytest.mark.parametrize("short_one_first", [True, False])
def test_a_half_written_state_and_the_whole_count_once(site, fresh, cut, short_one_first):
    whole = log(range(15))
    for text in (log(range(12))[:-cut], whole)[:: 1 if short_one_first else -1]:
        site.clear().write("messages", text).sync()
    assert site.rows == fresh({"messages": whole})


def test_copytruncate_loses_and_doubles_nothing(site):
    site.write("messages", log(range(8))).sync()
    site.write("messages.1", log(range(12))).write("messages", log(range(12, 20))).sync()
    assert site.numbers == list(range(20))


def test_days_outlive_their_files(site):
    site.write("messages", log(range(10))).sync()
    site.write("messages", log(range(10, 20))).sync()
    site.clear().sync()
    site.spool.sweep([])
    assert site.numbers == list(range(20))


def test_lines_that_were_logged_twice_are_kept(site):
    site.write("messages.1", log([0, 1, 1])).write("messages", log([1, 2])).sync()
    assert site.numbers == [0, 1, 1, 1, 2]


def test_any_order_of_arrival_gives_the_same_messages(tmp_path, fresh):
    files = {
        "messages": log(range(25)),
        "backup.gz": log(range(13)),
        "kern.log": log([*range(12), 14]),  # begins alike, and is another file
        "other.log": log([0, 30]),
    }
    expected = fresh(files)
    for trial, order in enumerate(list(itertools.permutations(files))[::3]):
        site = Site(tmp_path / str(trial))
        for name in order:
            (site.clear() if trial % 2 else site).write(name, files[name]).sync()
        assert site.numbers == [*range(25), 30], order
        assert trial % 2 or site.rows == expected, order
    assert set(site.messages["file_id"]) == set(site.spool.files()["file_id"])


def test_devices_that_log_the_same_bytes_are_not_copies(site):
    site.write("leaf1.log", capture(range(3))).sync()
    site.write("leaf10.log", capture(range(3))).write("leaf2.log", capture(range(5)))
    site.write("leaf1.log.1.gz", capture(range(3))).write("leaf1 copy.log", capture(range(3)))
    site.sync()
    (site.logs / "leaf10.log").unlink()
    site.write("leaf2.log", capture(range(6))).sync()
    assert site.messages["source"].value_counts().to_dict() == {"leaf1": 3, "leaf10": 3, "leaf2": 6}


def test_distinct_files_keeps_the_fullest_of_each_in_order(site):
    site.write("a", log(range(5))).write("b", log(range(3), "r2")).write("c.gz", log(range(9)))
    site.write("d-copy", log(range(3), "r2"))
    assert [path.name for path in distinct_files(site.files, InputSettings())] == ["b", "c.gz"]


def test_a_file_that_is_saved_again_replaces_itself(site, fresh):
    site.write("messages", log(range(20))).sync()
    saved = log(range(22)).replace("\n", "\r\n")
    site.write("messages", saved).sync()
    assert site.rows == fresh({"messages": saved})
    assert len(site.spool.files()) == 1


def test_a_line_that_is_edited_out_stays(site):
    site.write("messages", log(range(20))).sync()
    edited = log(n for n in range(22) if n != 12).replace("\n", "\r\n")
    site.write("messages", edited).sync()
    assert site.numbers == list(range(22))


def test_a_setting_reads_again_only_the_files_that_it_applies_to(site):
    site.write("a.log", log(range(5))).write("b.log", log(range(9), "r2")).sync()
    assert site.sync(files={"a.log": {"timezone": "+02:00"}}) == len(log(range(5)))
    first = site.messages.groupby("source")["timestamp"].min()
    assert first["r2"] - first["r1"] == timedelta(hours=2)
    assert len(site.messages) == 14


def test_a_skipped_file_does_not_hide_its_copy(site):
    site.write("a.log", log(range(5))).write("b.log", log(range(5))).sync()
    site.sync(files={"a.log": {"skip": True}})
    assert site.numbers == list(range(5))


def test_touching_a_file_does_not_move_its_year(site):
    site.write("messages", "Mar  1 10:00:00 r1 app: event 0\n")
    for year in (2020, 2023):
        os.utime(site.files[0], (datetime(year, 6, 1).timestamp(),) * 2)
        site.sync()
        assert list(site.digests) == [date(2020, 3, 1)]


def test_pruned_days_do_not_come_back(site):
    site.write("messages", log(range(15))).sync()
    site.spool.prune(DAY_2)
    site.write("messages", log(range(25))).sync()
    site.clear().write("older", log(range(7))).sync()
    assert list(site.digests) == [DAY_2, DAY_3]
    assert site.spool.files()[["records", "pruned"]].values.tolist() == [[25, 10]]


def test_pruning_everything_does_not_bar_later_days(site):
    site.write("messages", log(range(10))).sync()
    site.spool.prune(date.max)
    site.write("messages", log(range(20))).sync()
    assert list(site.digests) == [DAY_2]


def test_only_sweep_deletes_and_it_spares_what_is_kept(site):
    site.write("messages", log(range(5))).sync()
    old = site.spool.days()[DAY_1][0].path
    site.write("messages", log(range(6))).sync()
    site.spool.sweep([old])
    assert old.exists()
    site.spool.sweep([])
    assert list(site.folder.rglob("*.parquet")) == [site.spool.days()[DAY_1][0].path]


def test_many_days_out_of_order_are_written_as_they_come(site, monkeypatch):
    monkeypatch.setattr(lines, "BLOCK_BYTES", 10_000)
    monkeypatch.setattr(intake, "_BUFFER_BYTES", 30_000)
    site.write("messages", log(random.Random(0).sample(range(1000), 1000))).sync()
    days = site.spool.days()
    assert len(days) == 100
    assert max(pq.ParquetFile(piece.path).num_row_groups for (piece,) in days.values()) > 1
    assert site.numbers == list(range(1000))


def test_a_file_rotated_in_mid_read_is_not_taken_for_the_old_one(site, monkeypatch):
    reader = intake.Reader

    def rotate_first(*arguments):
        site.write("messages", log(range(5, 9)))
        monkeypatch.undo()
        return reader(*arguments)

    monkeypatch.setattr(intake, "Reader", rotate_first)
    site.write("messages", log(range(5))).sync()
    site.write("messages.1", log(range(5))).sync()
    assert site.numbers == list(range(9))


@pytest.mark.parametrize("writes", range(3))  # two pieces, then the index
def test_a_crash_or_full_disk_leaves_the_previous_state(site, fresh, tmp_path, monkeypatch, writes):
    site.write("messages", log(range(15))).sync()
    killed, calls = Site(tmp_path / "killed"), itertools.count()

    def fail(descriptor):
        if next(calls) == writes:
            shutil.copytree(site.folder, killed.folder)  # what a kill at this moment leaves
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", fail)
        site.write("messages", log(range(25))).sync()
    for each in (site, killed):
        assert each.numbers == list(range(15))
        each.write("messages", log(range(25))).sync()
        assert each.rows == fresh({"messages": log(range(25))})
        assert not list(each.folder.rglob(pieces.PARTIAL))


def test_syncs_at_once_take_turns(site, fresh):
    files = {f"r{n}.log": log(range(20), f"r{n}") for n in range(4)}
    for name, text in files.items():
        site.write(name, text)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: Spool(site.folder).sync([path], InputSettings()), site.files))
    assert site.rows == fresh(files)


def test_a_damaged_index_is_named(site):
    site.write("messages", log(range(5))).sync()
    (site.folder / "index.json").write_text("{")
    with pytest.raises(InputError, match=r"index\.json is damaged"):
        site.spool.days()
