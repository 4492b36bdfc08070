"""A home keeps every message and label, as a user sees it in `cdlda export`.

These tests use only what version 0.1.0 offered too, so that they can be run against any release.
"""

import gzip
import io

import pandas as pd
import pytest

from cdlda_pipeline.home import Home
from tests.pipeline.command import cdlda
from tests.pipeline.homes import DAYS, PLANTED, chatter, incidents, refit, write_days, write_log


@pytest.fixture
def empty(tmp_path):
    return Home(tmp_path / "home")


def exported(home, table):
    return pd.read_csv(io.StringIO(cdlda("export", table, "--home", home.path).text))


def times(home):
    return sorted(exported(home, "messages")["timestamp"])


def test_rotation_to_a_skipped_name_keeps_the_day_that_was_read(empty, tmp_path):
    log = write_log(tmp_path / "logs/gw.log", chatter(DAYS[0]))
    refit(empty, log.parent, "input.files={'*.gz' = {skip = true}}")
    log.with_name("gw.log.1.gz").write_bytes(gzip.compress(log.read_bytes()))
    log.unlink()
    refit(empty, write_log(log, chatter(DAYS[1])).parent)
    assert len(times(empty)) == 2 * len(chatter(DAYS[0]))


def test_rotation_moves_no_message_out_of_its_zone(empty, tmp_path):
    log = write_log(tmp_path / "logs/gw.log", chatter(DAYS[0]))
    log.write_text(log.read_text().replace("Z ", " "))
    refit(empty, log.parent, "input.files={'gw.log' = {timezone = 'Asia/Tokyo'}}")
    before = times(empty)
    assert "15:00:00" in before[0]
    log.rename(log.with_name("gw.log.1"))
    refit(empty, log.parent)
    assert times(empty) == before


def test_an_overwritten_export_of_alarms_keeps_the_day_before(empty, tmp_path):
    standing = [f"{DAYS[0]}T00:0{n}:00Z,ne{n},DOOR_OPEN\n" for n in range(10)]
    export = tmp_path / "active.csv"
    for day in DAYS[1:3]:
        new = [f"{day}T10:{n:02}:00Z,ne{n % 3},LOS\n" for n in range(40)]
        export.write_text("".join(["time,device,alarm\n", *standing, *new]))
        refit(empty, export)
    assert len(times(empty)) == 90


def test_a_line_from_2038_leaves_the_window_where_the_incidents_are(empty, tmp_path):
    logs = write_days(tmp_path / "logs")
    (logs / "wrong.log").write_text("2038-01-19T03:14:07Z edge1 ntpd: clock stepped\n")
    refit(empty, logs, "window.days=14")
    assert list(incidents(empty)["start"].dt.strftime("%F")) == list(PLANTED)


def test_records_framed_by_nuls_are_as_many_as_the_run_says(empty, tmp_path):
    records = [f"<30>{time:%FT%TZ} {host} {text}" for time, host, text in chatter(DAYS[0])]
    records += [f"<30>{DAYS[0]}T23:59:00Z r9 bgpd: neighbor 192.0.2.{n} Down" for n in range(20)]
    (tmp_path / "framed.log").write_text("\0".join(records))
    printed = cdlda("run", tmp_path / "framed.log", "--home", empty.path).errors
    assert len(times(empty)) == len(records)
    assert f"{len(records)} messages" in printed


def test_a_label_follows_its_event_through_a_new_mask_and_outlives_it(home, logs):
    def heat():
        return incidents(home).query("top_source == 'edge2'")["event_id"].item()

    before = heat()
    cdlda("label", before, "Hot room", "--home", home.path)
    refit(home, logs, "templates.masks=['hot|stalled|light']")
    assert exported(home, "events").set_index("event_id").at[heat(), "label"] == "Hot room"
    assert heat() == before
    refit(home, logs, "templates.mute=['%ENV', '%FAN']")
    assert "Unplaced label: Hot room" in cdlda("status", "--home", home.path).text
