"""Each record counts once and stays as it was read: in a spool, in `read_logs` and in `parse`."""

import gzip
import itertools
import logging
import tarfile
from datetime import timedelta

import duckdb
import pytest

from cdlda_pipeline import Settings, read_logs
from cdlda_pipeline.cli.main import main
from cdlda_pipeline.errors import InputError
from cdlda_pipeline.ingest import find_files, finishing
from cdlda_pipeline.settings.input import InputSettings
from cdlda_pipeline.stages.warehouse import load_tables
from cdlda_pipeline.store.spool import intake, sync
from tests.quality.logs import day_of_logs, window_of
from tests.store.sites import DAY_2, START, Site, log

TOKYO = {"gw.log": {"timezone": "Asia/Tokyo"}}
CONFIGURATION = """Building configuration...
! Last configuration change at 10:20:30 UTC Fri Mar 1 2024 by admin
hostname r1
interface GigabitEthernet0/1
 mac-address 00:11:22:33:44:55
 ip address 192.0.2.1 255.255.255.0
end
"""


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def export(numbers, cleared=()):
    """A table of alarms. Those below 10 have stood since the same moment."""
    rows = ["time,device,alarm,cleared"]
    for n in numbers:
        time = START + timedelta(minutes=30 * n * (n >= 10))
        rows.append(f"{time},ne{n % 3},fault {n},{time + timedelta(9) if n in cleared else ''}")
    return "\n".join(rows) + "\n"


def at_once(*numbers):
    """Lines of one second, which is that of `log([5])`."""
    return "".join(log([5]).replace("event 5", f"event {n}") for n in numbers)


def hours_off(site):
    """How far the messages lie from the times that their lines state."""
    numbers = site.messages["text"].str.split().str[-1].astype(int)
    times = site.messages["timestamp"].dt.tz_localize(None) - numbers * timedelta(minutes=144)
    return set((times - START) / timedelta(hours=1))


def test_rotation_to_a_skipped_name_takes_nothing_away(site):
    skip = {"files": {"*.gz": {"skip": True}}}
    site.write("gw.log", log(range(10))).sync(**skip)
    site.write("gw.log.1.gz", log(range(10))).write("gw.log", log(range(10, 20))).sync(**skip)
    site.write("gw.log.2.gz", log(range(10))).write("gw.log.1.gz", log(range(10, 20)))
    site.write("gw.log", log([20])).sync(**skip)
    assert site.numbers == list(range(21))


def test_a_rotated_file_keeps_the_settings_of_its_old_name(site):
    site.write("gw.log", log(range(10))).sync(files=TOKYO)
    site.write("gw.1.log", log(range(12))).write("gw.log", log(range(12, 20))).sync(files=TOKYO)
    assert (site.numbers, hours_off(site)) == (list(range(20)), {-9})
    site.sync(files=TOKYO, year=2024)
    assert (site.numbers, hours_off(site)) == (list(range(20)), {-9})
    site.sync(files={"gw.log": {"timezone": "+02:00"}})
    assert (site.numbers, hours_off(site)) == (list(range(20)), {-2})


def test_a_part_that_was_never_seen_under_the_log_s_name_has_its_zone_too(site):
    site.write("gw.log.2.gz", log(range(5))).write("gw.log-20240302", log(range(5, 10)))
    site.sync(files={"gw.log": TOKYO["gw.log"] | {"skip": True}})
    assert (site.numbers, hours_off(site)) == (list(range(10)), {-9})


def test_a_setting_that_is_made_for_the_new_name_applies(site):
    site.write("gw.log", log(range(10))).sync(files=TOKYO)
    site.clear().write("gw.log.1", log(range(10))).sync(files=TOKYO)
    settings = TOKYO | {"gw.log.1": {"timezone": "+02:00"}}
    site.sync(files=settings)
    site.clear().write("gw.log.2.gz", log(range(10))).sync(files=settings)
    assert (site.numbers, hours_off(site)) == (list(range(10)), {-2})


def test_a_renamed_file_keeps_the_source_and_year_of_its_old_name(site):
    lines = "".join(f"*Mar  4 10:00:0{n}.000: %SYS-5-RESTART: step {n}\n" for n in range(4))
    site.write("leaf1-2021-03-04.log", lines[: len(lines) // 2]).sync()
    site.clear().write("old.txt", lines).sync(timezone="+01:00")
    assert set(site.messages["source"]) == {"leaf1"}
    assert site.messages["timestamp"].dt.year.tolist() == [2021] * 4


@pytest.mark.parametrize("rotated", ["gw.log.1", "gw.log-20240302.gz"])
def test_the_last_lines_of_a_named_file_are_found_where_it_was_rotated_to(site, rotated):
    named = [site.write("gw.log", log(range(10))).logs / "gw.log"]
    site.spool.sync(named, InputSettings())
    site.write(rotated, log(range(12))).write("gw.log", log(range(12, 20)))
    site.write("gw.log.old", log(range(50, 60)))
    site.spool.sync(named, InputSettings())
    assert site.numbers == list(range(20))


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_an_export_that_is_overwritten_keeps_the_day_before(site, order):
    for new in (range(10, 50), range(50, 90)):
        site.write("active.csv", export([*range(10), *new][::order], cleared=[new[0] // 10])).sync()
    assert site.numbers == list(range(90))
    assert site.spool.files()[["messages", "duplicates"]].sum().tolist() == [90, 10]
    assert sorted(site.messages.dropna(subset="cleared")["text"]) == ["fault 1", "fault 5"]


@pytest.mark.parametrize("is_read_between", [True, False])
def test_a_new_zone_does_not_double_what_a_lost_file_held_too(site, is_read_between):
    site.write("active.csv", export(range(50))).sync()
    site.write("active.csv", export([*range(10), *range(50, 90)]))
    if is_read_between:
        site.sync()
    site.sync(timezone="Asia/Tokyo")
    assert site.numbers == list(range(90))


@pytest.mark.parametrize("line_end", ["\n", ""])
def test_a_shorter_export_with_one_new_row_is_no_earlier_state(site, line_end):
    site.write("active.csv", export(range(50))).sync()
    site.write("active.csv", export([*range(10), 50]).rstrip() + line_end).sync()
    assert site.numbers == list(range(51))


def test_an_alarm_that_stands_has_the_count_of_its_last_export(site):
    for name, count in (("b.csv", 3), ("c.csv", 5), ("a.csv", 4)):
        site.write(name, f"time,device,alarm,count\n2024-03-01 10:00:00,ne1,LOS,{count}\n").sync()
    assert site.messages["count"].tolist() == [5]


def test_an_export_brings_no_pruned_day_back(site):
    site.write("active.csv", export(range(60))).sync()
    site.spool.prune(DAY_2)
    site.write("active.csv", export([*range(10), *range(60, 70)])).sync()
    assert site.numbers == list(range(48, 70))


OVERLAPS = {
    "two captures": ({"a.log": log(range(6)), "b.log": log(range(3, 9))}, range(9)),
    "one line in common": ({"a.log": log(range(6)), "b.log": log(range(5, 9))}, range(9)),
    "a facility's own file": (
        {"syslog": log([0, 1, 1, 1, 2, 3]), "kern.log": log([1, 1, 3])},
        [0, 1, 1, 1, 2, 3],
    ),
    "repeats across a rotation": (
        {"syslog.1": log([0, 1, 1]), "syslog": log([1, 2]), "kern.log": log([1, 1, 1])},
        [0, 1, 1, 1, 2],
    ),
    "an overlap within the second of a rotation": (
        {"a.log.1": log([0]) + at_once(7, 8, 9), "a.log": at_once(8, 9, 7) + log([6])},
        [0, 6, 7, 7, 8, 9],
    ),
    "other devices": ({"a.log": log(range(3)), "b.log": log(range(3), "r2")}, [0, 0, 1, 1, 2, 2]),
}


@pytest.mark.parametrize(("files", "expected"), OVERLAPS.values(), ids=OVERLAPS)
def test_files_that_overlap_count_each_record_once_in_any_order(tmp_path, files, expected, capsys):
    seen = set()
    for trial, order in enumerate(itertools.permutations(files)):
        site = Site(tmp_path / str(trial))
        for name in order:
            site.write(name, files[name]).sync()
        assert site.numbers == list(expected)
        seen.add(site.rows)
    assert len(seen) == 1

    names = site.spool.files().set_index("file_id")["file"]
    stored = sorted(zip(site.messages["file_id"].map(names), site.messages["line"], strict=True))
    for paths in (site.files, site.files[::-1]):
        messages = read_logs(paths).messages
        assert sorted(zip(messages["file"], messages["line"], strict=True)) == stored
    assert main(["parse", str(site.logs)]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 1 + len(expected)


def test_the_members_of_an_archive_count_each_record_once(site):
    site.write("kern.log", log([1, 3])).write("syslog", log(range(5)))
    with tarfile.open(bundle := site.folder.parent / "logs.tar", "w") as archive:
        archive.add(site.logs, "logs")
    site.spool.sync([bundle], InputSettings())
    counts = site.spool.files()[["lines", "records", "messages", "duplicates", "pruned"]]
    assert counts.values.tolist() == [[7, 7, 5, 2, 0]]
    site.sync()
    assert site.numbers == list(range(5))


def test_a_skipped_file_hands_back_what_it_shared(site):
    site.write("kern.log", log([1, 3, 7])).write("syslog", log(range(5))).sync()
    site.sync(files={"kern.log": {"skip": True}})
    assert site.numbers == list(range(5))
    site.sync()
    assert site.numbers == [*range(5), 7]


def test_lines_that_an_older_release_misread_are_corrected_once(site, monkeypatch):
    messages = finishing._messages

    def misread(*arguments):
        table = messages(*arguments)
        return table.set_column(1, table.schema.field(1), [["relay"] * len(table)])

    with monkeypatch.context() as older:
        older.setattr(finishing, "_messages", misread)
        for module in (intake, sync):
            older.setattr(module, "reader_version", lambda: "older")
        site.write("first.log", log(range(6))).write("second.log", log(range(3, 9))).sync()
    (site.logs / "first.log").unlink()
    site.sync()
    assert site.numbers == list(range(9))
    assert site.messages.sort_values("timestamp")["source"].tolist() == ["relay"] * 3 + ["r1"] * 6


@pytest.mark.parametrize("stray", [CONFIGURATION, "site,rack,owner\nOslo,A1,ops\nRome,B2,ops\n"])
def test_a_file_with_no_log_is_left_out_of_a_folder_unless_it_is_named(site, stray, caplog):
    site.write("a.log", log(range(5))).write("stray.txt", stray)
    with caplog.at_level(logging.WARNING):
        assert len(read_logs(site.logs).messages) == 5
        site.spool.sync(find_files([site.logs]), InputSettings())
    assert caplog.text.count("stray.txt") == 2
    assert site.numbers == list(range(5))
    assert not site.spool.pending(find_files([site.logs]), InputSettings())

    for paths in itertools.permutations([site.logs, site.logs / "stray.txt"]):
        with pytest.raises(InputError, match=r"stray\.txt"):
            read_logs(paths, Settings())
        with pytest.raises(InputError, match=r"stray\.txt"):
            site.spool.sync(find_files(paths), InputSettings())


@pytest.mark.parametrize(
    "unreadable",
    [log([1]) + "what is this\n" * 30, "".join(f"{'x' * 300} at 10:20:3{n}\n" for n in range(9))],
)
def test_a_log_that_is_mostly_unreadable_stops_a_folder(site, unreadable):
    site.write("a.log", log(range(5))).write("b.log", unreadable)
    with pytest.raises(InputError, match=r"b\.log: most of it cannot be read"):
        read_logs(site.logs)
    with pytest.raises(InputError, match=r"b\.log: most of it cannot be read"):
        site.spool.sync(find_files([site.logs]), InputSettings())


@pytest.mark.parametrize("kept_bytes", [12, -12], ids=["from its start", "a copy of a good file"])
def test_a_damaged_archive_that_gives_nothing_new_is_named(site, kept_bytes, caplog):
    site.write("a.log", log(range(50)))
    (site.logs / "b.gz").write_bytes(gzip.compress(log(range(40)).encode())[:kept_bytes])
    site.spool.sync(find_files([site.logs]), InputSettings())
    assert len(read_logs(site.logs).messages) == len(site.numbers) == 50
    assert caplog.text.count("b.gz' is cut off or damaged") == 2


def test_records_that_share_a_line_and_a_second_stand_once_in_the_warehouse(tmp_path):
    records = [f"<30>{line}" for line in day_of_logs(1)]
    records += [f"<30>2024-03-01T11:00:00Z r9 bgpd: neighbor 10.0.0.{n} Down" for n in range(20)]
    window = window_of(tmp_path, ["\0".join(records)])
    with duckdb.connect() as connection:
        load_tables(connection, window)
        counts = "select count(*), sum(count), (select sum(messages) from files) from messages"
        assert connection.sql(counts).fetchall() == [(140, 140, 140)]
