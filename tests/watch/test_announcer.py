from datetime import UTC, datetime

from cdlda_pipeline.watch.announcer import Announcer, Moment
from cdlda_pipeline.watch.clock import LogClock
from cdlda_pipeline.watch.notices import Notice


def incident(number, start, end, state="open", **values):
    start, end = (datetime.fromtimestamp(each, UTC) for each in (start, end))
    values = {"root_source": "r1", "root_object": "", "sources": 2, "devices": ["r1"]} | values
    return Notice(change="opened", incident_id=number, start=start, end=end, state=state, **values)


def told(*steps):
    """Each step is a time, and what is found then."""
    announcer = Announcer({}, 60)
    return [
        (now, each)
        for now, *found in steps
        for each in announcer.review(found, Moment(now, now), 0, lambda _: False)
    ]


def changes(*steps):
    return [(now, each.incident_id, each.change) for now, each in told(*steps)]


def test_what_is_gone_in_a_moment_is_never_told():
    assert changes((1, incident(1, 0, 60)), (2,), (60,)) == []


def test_only_a_new_root_or_a_much_wider_reach_is_an_update():
    found = [
        {},
        {"sources": 3, "messages": 99},
        {"sources": 9},
        {"sources": 9, "root_source": "r2"},
    ]
    steps = [(100 * n + t, incident(1, 0, 600, **f)) for n, f in enumerate(found) for t in (0, 20)]
    assert changes(*steps) == [(20, 1, "opened"), (220, 1, "updated"), (320, 1, "updated")]


def test_a_link_that_flaps_is_cleared_once_more_and_no_oftener():
    def flap(at):
        down, up = incident(1, 0, at + 60), incident(1, 0, at + 60, "cleared")
        return [(at, down), (at + 5, down), (at + 30, up), (at + 50, up)]

    steps = [step for at in range(0, 600, 60) for step in flap(at)]
    told = changes(*steps, (900, steps[-1][1]))
    assert told == [(5, 1, "opened"), (50, 1, "cleared"), (65, 1, "opened"), (900, 1, "cleared")]


def test_one_that_becomes_part_of_another_is_cleared_and_says_so():
    both = incident(1, 0, 60), incident(2, 0, 60)
    _, last = told((0, *both), (5, *both), (6, both[0]), (20, both[0]))[-1]
    assert (last.incident_id, last.state, last.reason) == (2, "cleared", "it is part of incident 1")


def test_incidents_are_a_storm_only_if_they_begin_together():
    for apart, is_storm in ((1, True), (600, False)):
        found = [incident(n, n * apart, n * apart + 60) for n in range(30)]
        assert [each.in_storm for _, each in told((20_000, *found))] == [is_storm] * 30


def test_one_clock_that_runs_ahead_does_not_move_the_time_but_a_zone_does():
    now, clock = datetime.now(UTC).timestamp(), LogClock()
    clock.hear({"a": now - 1, "b": now - 2, "wrong": now + 7200})
    assert clock.newest == now - 1
    clock.hear({"a": now + 7201, "b": now + 7202})
    assert clock.newest == now + 7202
    assert not clock.is_plausible(now + 365 * 86_400)
