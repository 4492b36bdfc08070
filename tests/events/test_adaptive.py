from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cdlda_pipeline import Settings, find_events
from cdlda_pipeline.api import analyse_counts
from cdlda_pipeline.simulate import SCENARIOS, score, simulate
from tests.networks import chatter, incidents, lines

DOWN = ["%LINK-3-UPDOWN: Interface <*> changed state to down", "%BGP-5-ADJCHANGE: peer <*> Down"]
UP = ["%LINK-3-UPDOWN: Interface <*> changed state to up", "%BGP-5-ADJCHANGE: peer <*> Up"]
DAY = 1440


def events_in(*parts, **settings):
    return find_events(pd.concat(parts), Settings(**settings))


def roles(result):
    return result.event_occurrences["role"].value_counts().to_dict()


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_planted_faults_are_found(scenario):
    simulation = simulate(scenario, seed=100)
    result = analyse_counts(simulation.counts(), Settings())
    tables = result.events, result.event_signatures, result.event_occurrences
    found = score(simulation.truth, *tables)
    assert found.f1 >= 0.9
    assert found.signature_tv <= 0.05
    assert (result.events["role"] == "routine").sum() == 2 * SCENARIOS[scenario].jobs
    totals = result.event_signatures.groupby("event_id")["probability"].sum()
    assert totals.to_numpy() == pytest.approx(1)


@pytest.mark.parametrize("hours", [1, 6, 100])
@pytest.mark.parametrize("outage", [0, 1, 25])
def test_a_pulled_fibre_is_one_incident(hours, outage):
    down = lines([20], ["r1", "r2"], [*DOWN, "optics lost light"], severity=3)
    up = lines([20 + outage], ["r1", "r2"], UP)
    result = events_in(chatter(60 * hours, 0.4), down, lines([20], ["r1"], DOWN[1:]), up)
    assert incidents(result) == [(20, 21 + outage, "r1")]
    assert "down" in result.events["label"][0].lower()


def test_a_link_that_fails_by_a_script_for_an_hour_is_no_routine():
    failures = range(5, 100, 10)
    result = events_in(chatter(100, 0.4), lines(failures, ["r1", "r2"], DOWN, 3, copies=2))
    assert [start for start, _, _ in incidents(result)] == list(failures)


def test_faults_that_overlap_on_one_device_stay_apart():
    disk = lines(range(300, 360), ["r1"], ["disk failed", "write error"], 3, copies=4)
    fan = lines(range(330, 400), ["r1"], ["fan failed", "too hot"], 3, copies=2)
    result = events_in(chatter(DAY), disk, fan)
    assert incidents(result) == [(300, 360, "r1"), (330, 400, "r1")]
    assert result.event_occurrences["messages"].tolist() == [480, 280]


def test_one_line_from_each_of_many_sources_is_an_incident():
    sources = [f"r{i}" for i in range(300)]
    background = chatter(3 * DAY, 60, sources=300).assign(severity=5)
    result = events_in(background, lines([2000], sources[:200], ["clock in step"]))
    assert [span[:2] for span in incidents(result)] == [(2000, 2001)]


def test_a_nightly_job_is_routine_across_a_change_of_clocks():
    nights = [day * DAY + 180 + 60 * (day > 9) + day % 3 for day in range(20)]
    job = lines(nights, ["r1"], ["backup started", "backup saved", "backup failed"], 4, copies=5)
    assert roles(events_in(chatter(20 * DAY, 0.2), job)) == {"routine": 20}


def test_a_fault_that_comes_in_fits_is_one_occurrence():
    fits = [minute for start in range(9000, 9600, 50) for minute in range(start, start + 4)]
    result = events_in(chatter(20 * DAY, 0.2), lines(fits, ["r1"], ["killed", "no memory"], 2, 5))
    assert incidents(result) == [(9000, 9554, "r1")]


def test_logging_in_to_every_router_is_no_incident():
    routers = [f"r{i}" for i in range(8)]
    visit = lines([700], routers, ["session opened", "session closed"], severity=6, copies=3)
    result = events_in(chatter(DAY), visit, lines([5], ["r1"], ["fan is slow"], severity=4))
    assert roles(result) == {"background": 1}


def test_sensitivity_trades_misses_against_false_alarms():
    parts = chatter(4 * DAY), lines([900], ["r1"], ["one", "other"], copies=2)
    found = [len(incidents(events_in(*parts, sensitivity=s))) for s in (0.1, 4)]
    assert found == [0, 1]


@pytest.mark.parametrize("engine", ["gibbs", "variational"])
def test_another_engine_can_give_the_signatures(engine):
    fault = lines([*range(300, 360), *range(900, 930)], ["r1", "r2"], DOWN, 3, copies=5)
    result = events_in(chatter(DAY), fault, model={"engine": engine, "k": 2})
    assert [span[:2] for span in incidents(result)] == [(300, 360), (900, 930)]


@pytest.mark.parametrize("rounding", ["1s", "1min", "24h"])
@pytest.mark.parametrize("minutes", [[0], [0, 0, 0], [0, 1], [0, 5000]])
def test_next_to_nothing_gives_no_incident(minutes, rounding):
    result = events_in(lines(minutes, ["r1"], ["hello"]), rounding=rounding)
    assert incidents(result) == []
    assert result.episodes["messages"].sum() == len(minutes)


def test_the_order_of_the_lines_does_not_matter():
    messages = pd.concat([chatter(DAY), lines(range(300, 320), ["r1", "r2"], DOWN, 3)])
    shuffled = messages.iloc[np.random.default_rng(0).permutation(len(messages))]
    one, other = find_events(messages), find_events(shuffled)
    assert len(one.event_occurrences) == 1
    pd.testing.assert_frame_equal(one.event_occurrences, other.event_occurrences)
    pd.testing.assert_frame_equal(one.event_signatures, other.event_signatures)


@pytest.mark.parametrize(
    ("changes", "seed"),
    [
        ({"storm_rate": 3000.0, "fault_rate": (3.0, 8.0)}, 303),
        ({"fades_to": 0.1, "storm_rate": 5000.0}, 305),
    ],
)
def test_a_small_fault_is_taken_out_of_a_storms_signature(changes, seed):
    simulation = simulate(replace(SCENARIOS["storm"], **changes), seed)
    result = analyse_counts(simulation.counts(), Settings())
    tables = result.events, result.event_signatures, result.event_occurrences
    assert score(simulation.truth, *tables).missed == 0
