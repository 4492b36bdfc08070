"""An alarm's object, and its end."""

from datetime import timedelta

import pytest

from tests.ingest.reading import read, write


def lasted(result):
    pairs = zip(result["timestamp"], result["cleared"], strict=True)
    return [end and (end - start).total_seconds() for start, end in pairs]


@pytest.mark.parametrize("name", ["Cleared On", "clear_time", "Last Time Cleared", "End Time"])
def test_a_clear_time_is_read_in_the_zone_of_the_start(tmp_path, name):
    lines = [
        f"Raised,{name},NE,Alarm Name,Port",
        "30/03/2025 01:50:00,30/03/2025 03:10:00,olt1,LOS,1/1/7",
        "30/03/2025 04:00:00,-,olt1,LOS,",
        "30/03/2025 05:00:00,01/01/1970 00:00:00,olt1,LOS,-",
    ]
    result = read(write(tmp_path, lines), timezone="Europe/Paris")
    assert lasted(result) == [1200, None, None]
    assert result["object"] == ["1/1/7", None, None]


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Duration", "90"),
        ("Duration", "1m 30s"),
        ("duration", "0:01:30"),
        ("Duration (min)", "1.5"),
    ],
)
def test_a_duration_gives_the_end_unless_the_alarm_stands(tmp_path, name, cell):
    lines = [f"time,host,alarm,status,{name}"]
    lines += [f"2025-03-04 10:20:30,r1,LOS,{state},{cell}" for state in ("Resolved", "Active")]
    assert lasted(read(write(tmp_path, lines))) == [90, None]


def test_relative_ends_count_from_the_same_origin(tmp_path):
    lines = ["alarm_id,device_id,start_timestamp,end_timestamp", "1,2,0,0", "1,2,30,95"]
    assert lasted(read(write(tmp_path, lines))) == [0, 65]


def test_an_end_without_a_year_follows_its_start(tmp_path):
    lines = ["time,host,alarm,cleared", "Dec 31 23:00:00,r1,LOS,Jan 1 01:00:00"]
    assert lasted(read(write(tmp_path, lines), year=2024)) == [timedelta(hours=2).seconds]


def test_a_row_that_reports_an_end_says_so(tmp_path):
    lines = ["time,host,alarm,state", "2025-03-04 10:20:30,r1,LOS,raised"]
    lines += ["2025-03-04 10:21:30,r1,LOS,Cleared", "2025-03-04 10:22:30,r1,LOS,Not Cleared"]
    assert read(write(tmp_path, lines))["text"] == ["LOS", "LOS (cleared)", "LOS"]
