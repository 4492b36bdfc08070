from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cdlda_pipeline.ingest import lines
from tests.ingest.reading import read, write


def log(*stamps, host="r1"):
    return [f"{stamp} {host} app: up" for stamp in stamps]


def dates(result):
    return [time[:10] for time in result.times]


def capture(clock):
    header = [clock, "Syslog logging: enabled", "Log Buffer (4096 bytes):"]
    return [*header, "RP/0/RP0/CPU0:Jan  9 10:00:00.000 : bgp[1]: %ROUTING-BGP-5-X : up"]


NEW_YEAR = log("Dec 31 23:59:58", "Jan  1 00:00:01", "Dec 31 23:59:59", "Jan  1 00:00:02")


@pytest.mark.parametrize(
    ("name", "modified", "settings", "origin"),
    [
        ("messages", "2031-01-01T00:00Z", {"year": 2021}, ""),
        ("messages", "2022-01-01T00:00:03Z", {}, "modification time"),
        ("messages", "2022-12-30T00:00Z", {}, "modification time"),
        ("messages-20220102.gz", "2031-01-01T00:00Z", {}, "name"),
        ("syslog-2021-12-31.log", "2031-01-01T00:00Z", {}, "name"),
        ("core-2021.log", "2031-01-01T00:00Z", {}, "name"),
        ("2021/12/31/r1.log", "2031-01-01T00:00Z", {}, "name"),
    ],
)
def test_new_year_with_lines_out_of_order(tmp_path, name, modified, settings, origin):
    result = read(write(tmp_path, NEW_YEAR, name, modified), **settings)
    assert dates(result) == ["2021-12-31", "2022-01-01"] * 2
    assert (f"2021 was taken from the file's {origin}" in result.notes) == bool(origin)


def test_a_long_quiet_spell_goes_forward_and_a_stray_date_shifts_nothing(tmp_path):
    stamps = ("Jan  5", "Sep  9", "Feb  2", "Sep  9", "Nov  1", "Feb  3")
    result = read(write(tmp_path, log(*(f"{day} 10:00:00" for day in stamps))), year=2021)
    assert [day[:7] for day in dates(result) if day != "2022-02-02"] == [
        *("2021-01", "2021-09", "2021-09", "2021-11", "2022-02")
    ]


def test_a_large_file_is_sampled_for_its_years(tmp_path):
    days = pd.date_range("2021-11-20", "2024-03-02", periods=40_000)
    path = write(tmp_path, log(*days.strftime("%b %e %H:%M:%S")), modified="2024-03-09T12:00Z")
    assert path.stat().st_size > 1 << 20
    assert dates(read(path)) == list(days.strftime("%Y-%m-%d"))


def test_one_line_without_a_year_among_very_many_gets_theirs(tmp_path):
    dated = log("2019-06-01T10:00:00Z") * 20_001
    assert set(dates(read(write(tmp_path, dated + log("Jun  1 10:00:00") + dated)))) == {
        "2019-06-01"
    }


def test_a_step_back_of_months_is_reported(tmp_path):
    result = read(write(tmp_path, log("Jun  1 10:00:00", "Feb  2 10:00:00")), year=2021)
    assert "go back" in result.notes


def test_29_february(tmp_path):
    path = write(tmp_path, log("Feb 28 10:00:00", "Feb 29 10:00:00", "Mar  1 10:00:00"))
    assert dates(read(path)) == ["2024-02-28", "2024-02-29", "2024-03-01"]
    assert read(path, year=2023).reasons == {2: "there is no such date or time"}


@pytest.mark.parametrize(
    ("clock", "settings", "time"),
    [
        ("Tue Sep  3 09:00:00.123 PDT", {}, "2024-01-09 17:00:00"),
        (
            "Tue Sep  3 09:00:00.123 UTC",
            {"year": 2019, "timezone": "Asia/Tokyo"},
            "2019-01-09 10:00:00",
        ),
        ("Tue Sep  3 09:00:00.123 PDT", {"timezone": "America/Los_Angeles"}, "2024-01-09 18:00:00"),
        ("Tue Sep  3 09:00:00.123 UTC", {"timezones": {"sw*": "+02:00"}}, "2024-01-09 08:00:00"),
        ("*09:00:00.123 JST Tue Sep 3 2019", {}, "2019-01-09 01:00:00"),
        ("=~=~=~=~=~= PuTTY log 2019.09.03 09:00:00 =~=~=~=~=~=", {}, "2019-01-09 10:00:00"),
    ],
)
def test_a_captures_header_gives_year_and_zone(tmp_path, clock, settings, time):
    result = read(write(tmp_path, capture(clock)), **settings)
    assert (result.times, result.header_lines) == ([time], 3)


def test_zones_by_file_and_source_and_what_beats_what(tmp_path):
    stamp = "2025-07-01 12:00:00"
    content = [*log(stamp), *log(stamp, host="ny-1"), *log(f"{stamp}Z", f"{stamp} CEST")]
    settings = {
        "timezone": "Europe/London",
        "timezones": {"ny-*": "America/New_York"},
        "files": {"tokyo/*": {"timezone": "Asia/Tokyo"}},
    }

    def hours(name, **settings):
        return [time.hour for time in read(write(tmp_path, content, name), **settings)["timestamp"]]

    assert hours("a.log", **settings) == [11, 16, 12, 10]
    assert hours("tokyo/a.log", **settings) == [3, 16, 12, 10]
    assert hours("a.log") == [12, 12, 12, 10]
    assert "UTC was assumed" in read(tmp_path / "a.log").notes
    assert "assumed" not in read(tmp_path / "a.log", **settings).notes


def test_a_zone_name_with_several_meanings(tmp_path):
    path = write(tmp_path, log("2025-01-07 12:00:00 CST"))
    assert read(path, timezone="Asia/Shanghai").times == ["2025-01-07 04:00:00"]
    assert "CST was taken as UTC-06:00" in read(path).notes


@pytest.mark.parametrize("step", [1, -1])
def test_the_repeated_autumn_hour_follows_line_order(tmp_path, step):
    local = ("01:30:00", "02:10:00", "02:59:58", "02:00:01", "02:59:59", "02:40:00", "03:10:00")
    utc = ("23:30:00", "00:10:00", "00:59:58", "01:00:01", "00:59:59", "01:40:00", "02:10:00")
    path = write(tmp_path, log(*(f"2024-10-27 {time}" for time in local[::step])))
    assert [time[11:] for time in read(path, timezone="Europe/Paris").times] == list(utc[::step])


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("1970-01-01T00:00:31Z r2 boot", "clock was not set"),
        ("Mar  1 1993 00:00:31: %SYS-5-RESTART: up", "clock was not set"),
        ("Jan  1 2000 00:00:31 r2 %%01SRM/4/X(l):up", "clock was not set"),
        ("*Mar  1 00:00:31.100: %SYS-5-RESTART: up", "clock was not set"),
        ("Jan  1 00:00:31 r2 kernel: boot", "clock was not set"),
        ("00:00:31: %SYS-5-RESTART: up", "uptime"),
        ("000012: 3w2d: %SYS-5-RESTART: up", "uptime"),
        ("<189>12: r2: 1d04h: %SYS-5-RESTART: up", "uptime"),
        ("[   31.100200] eth0: up", "uptime"),
        ("%0.109391 h1 SHELL/5/LOGIN: up", "uptime"),
        ("<13>1 - r2 app - - - up", "no time stamp"),
        ("Feb 30 10:00:00 r2 up", "no such date"),
        ("Oct  9 25:00:00 r2 up", "no such date"),
        ("9999-10-09T10:00:00Z r2 up", "no such date"),
    ],
)
def test_a_clock_that_is_wrong_adds_no_days(tmp_path, line, reason):
    good = "2024-10-09 10:00:00" if "2000" in line else "Oct  9 10:00:00"
    result = read(write(tmp_path, [*log(good), line, *log(good)]))
    assert dates(result) == ["2024-10-09"] * 2
    assert reason in result.reasons[2]


def test_a_file_of_nothing_but_an_unset_clock_does_not_stop_the_run(tmp_path):
    assert len(read(write(tmp_path, log("1970-01-01T00:00:31Z") * 3)).rejects) == 3


@given(
    start=st.datetimes(datetime(2001, 1, 2), datetime(2030, 1, 1)),
    gaps=st.lists(st.integers(0, 20 * 86_400), max_size=40),
    zone=st.sampled_from(["UTC", "Asia/Kolkata", "Pacific/Kiritimati"]),
)
def test_times_without_year_or_zone_come_back(tmp_path_factory, start, gaps, zone):
    moments = [start.replace(microsecond=0, tzinfo=UTC)]
    for gap in gaps:
        moments.append(moments[-1] + timedelta(seconds=gap))
    content = log(*(f"{moment.astimezone(ZoneInfo(zone)):%b %d %H:%M:%S}" for moment in moments))
    path = write(tmp_path_factory.mktemp("years"), content, modified=moments[-1].isoformat())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lines, "BLOCK_BYTES", 500)
        assert read(path, timezone=zone)["timestamp"] == moments


def test_a_reboot_in_march_is_not_dated_the_first_of_march(tmp_path):
    stamps = ["Mar  5 10:00:00", "*Mar  1 00:00:10", "Mar  5 10:10:00"]
    result = read(write(tmp_path, [f"{stamp}: %SYS-5-RESTART: up" for stamp in stamps]))
    assert (result["line"], result.reasons) == ([1, 3], {2: "the device's clock was not set"})
