from datetime import date, timedelta

import pytest

from cdlda_pipeline.quality import profiles, suites
from cdlda_pipeline.quality.validation import validate
from cdlda_pipeline.stages.extent import window_dates
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.homes import PLANTED, incidents, refit, write_days


def days(first, number, size):
    return {date.fromisoformat(first) + timedelta(n): size for n in range(number)}


USUAL = days("2024-03-01", 20, 500)


@pytest.mark.parametrize("length", [None, 14])
@pytest.mark.parametrize(
    "strays",
    [
        days("2138-01-19", 1, 1),
        days("2138-01-19", 30, 9000),
        days("2025-06-01", 2, 3) | days("2137-01-01", 1, 1),
    ],
    ids=["one line", "a busy device in the future", "two wrong clocks"],
)
def test_stray_days_do_not_move_the_window(length, strays):
    expected = list(USUAL)[-(length or 20) :]
    assert window_dates(USUAL | strays, length) == (expected, list(strays))


def test_a_clock_that_was_never_set_does_not_stretch_the_window():
    assert window_dates(days("1970-01-01", 1, 40) | USUAL, None)[0] == list(USUAL)


def test_a_line_some_days_ahead_is_taken_in_and_pushes_no_day_out():
    dates, strays = window_dates(USUAL | days("2024-03-30", 1, 1), 14)
    assert (dates, strays) == ([*list(USUAL)[-14:], date(2024, 3, 30)], [])


@pytest.mark.parametrize("resumed", [days("2024-06-01", 1, 900), days("2024-06-01", 3, 2)])
def test_the_window_follows_logs_that_resume_after_a_pause(resumed):
    assert window_dates(USUAL | resumed, 14) == (list(resumed), [])


@pytest.mark.parametrize("pairs", [[], ["window.days=14"]])
def test_one_line_from_2038_costs_no_incident_and_is_named(tmp_path, pairs):
    logs, home = write_days(tmp_path / "logs"), Home(tmp_path / "home")
    (logs / "wrong.log").write_text("2038-01-19T03:14:07Z edge1 ntpd: clock stepped\n")
    window = refit(home, logs, *pairs)
    assert list(incidents(home)["start"].dt.strftime("%F")) == list(PLANTED)
    assert read_table(home, "messages")["timestamp"].max().year == 2038
    assert "2038-01-19" in validate(suites.NO_STRAY_DAY, profiles.no_stray_day(window)).detail
