"""Lines become conditions."""

from collections import Counter

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdlda_pipeline.conditions.pairing import find_conditions
from cdlda_pipeline.ingest.clearing import CLEARED_MARK
from tests.stories import HOUR, conditions_of, frame, port, session, spans, time_of

GI1, GI2 = "GigabitEthernet0/1", "GigabitEthernet0/2"


def test_each_port_is_cleared_by_its_own_recovery_and_its_layers_are_one():
    rows = port("r1", GI1, 100, 900) + port("r1", GI2, 200, 300) + port("r2", GI1, 250)
    assert spans(conditions_of(rows)) == [
        ("r1", GI1, 100, 900),
        ("r1", GI2, 200, 300),
        ("r2", GI1, 250, None),
    ]


def test_a_recovery_may_spell_the_port_otherwise():
    rows = port("r1", GI1, 100) + port("r1", "Gi0/1", None, 400)
    assert spans(conditions_of(rows)) == [("r1", GI1, 100, 400)]


def test_a_recovery_in_rare_words_clears_its_own_port_and_no_other():
    def link(second, name, state):
        return second, "r1", f"ixgbe {name}: NIC Link is {state}"

    usual = [(n * n * 400, "Down") for n in range(9)]
    usual += [(n * n * 400 + 60, "Up at full speed, with flow control") for n in range(9)]
    rows = [link(second, "eth1", state) for second, state in usual]
    rows += [link(10 * HOUR, name, "Down") for name in ("eth2", "eth3")]
    rows += [link(10 * HOUR - 5, "eth3", "Up"), link(10 * HOUR + 30, "eth2", "Up")]
    assert sorted(spans(conditions_of(rows)))[-2:] == [
        ("r1", "eth2", 10 * HOUR, 10 * HOUR + 30),
        ("r1", "eth3", 10 * HOUR, None),
    ]


def test_a_first_failure_is_open_and_a_recovery_alone_is_nothing():
    assert spans(conditions_of(session("r1", "10.0.0.1", 5))) == [("r1", "10.0.0.1", 5, None)]
    assert spans(conditions_of(port("r1", GI1, None, 5))) == []


def test_the_order_within_a_second_is_the_logged_one():
    down, up = (f"Interface {GI1} is {state}" for state in ("down", "up"))
    blink = [(10, "r1", down), (10, "r1", up)]
    assert spans(conditions_of(blink)) == [("r1", GI1, 10, 10)]
    relapse = [(5, "r1", down), (10, "r1", up), (10, "r1", down)]
    assert spans(conditions_of(relapse)) == [("r1", GI1, 5, 10), ("r1", GI1, 10, None)]


def test_a_clear_that_never_came_does_not_join_two_faults():
    rows = [row for n in range(5) for row in port("r1", GI2, n * HOUR, n * HOUR + 60)]
    rows += port("r1", GI1, 100) + port("r1", GI1, 9000, 9060)
    found = [span[2:] for span in spans(conditions_of(rows)) if span[1] == GI1]
    assert found == [(100, 100), (9000, 9060)]


def test_reminders_are_one_condition():
    rows = [(600 * n, "r1", "Fan 2 has failed") for n in range(6)]
    rows.append((4000, "r1", "Fan 2 has recovered"))
    assert spans(conditions_of(rows)) == [("r1", "fan 2", 0, 4000)]


@pytest.mark.parametrize(
    ("failure", "recovery"),
    [
        ("Schnittstelle {} ist ausgefallen", "Schnittstelle {} ist wieder betriebsbereit"),
        ("порт {} отключен", "порт {} включен"),
        ("接口 {} 链路中断", "接口 {} 链路恢复"),
    ],
)
def test_templates_that_alternate_are_opposites_in_any_language(failure, recovery):
    faults = [(f"r{n % 3}", f"Gi0/{n % 2}", n * HOUR, n * HOUR + 120) for n in range(6)]
    rows = [(start, source, failure.format(name)) for source, name, start, _ in faults]
    rows += [(end, source, recovery.format(name)) for source, name, _, end in faults]
    assert spans(conditions_of(rows, severity=[3] * 6 + [5] * 6)) == sorted(faults)


def test_a_login_and_its_logout_are_no_fault():
    rows = [
        (n * HOUR + lag, "r1", f"session {state} for user root from 10.0.0.{n % 2 + 1}")
        for n in range(8)
        for lag, state in ((0, "opened"), (90, "closed"))
    ]
    assert spans(conditions_of(rows, severity=6)) == []


def test_an_alarm_ends_at_its_own_clear_time():
    rows = [(0, "ne1", "R_LOS"), (50, "ne2", "R_LOS"), (70, "ne2", "TEMP_OVER")]
    cleared = [time_of(600), time_of(55), pd.NaT]
    found = conditions_of(rows, kind="alarm", cleared=cleared, object=["1-2", "1-3", None])
    assert spans(found) == [("ne1", "1-2", 0, 600), ("ne2", "", 70, None), ("ne2", "1-3", 50, 55)]


def test_an_alarm_ends_at_the_row_that_clears_it():
    rows = [(0, "ne1", "R_LOS"), (10, "ne1", "R_LOS"), (90, "ne1", "R_LOS" + CLEARED_MARK)]
    found = conditions_of(rows, kind="alarm", object=["east", "west", "west"])
    assert spans(found) == [("ne1", "east", 0, None), ("ne1", "west", 10, 90)]


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["r1", "r2"]),
            st.sampled_from([GI1, GI2]),
            st.sampled_from([0, 1, 20, 300, 9000]),
        ),
        min_size=1,
        max_size=30,
    )
)
def test_ports_that_go_down_and_up_at_random_give_exactly_their_outages(steps):
    second, down, rows, expected = 0, {}, [], []
    for source, name, wait in steps:
        second += wait
        if (source, name) in down:
            expected.append((source, name, down.pop((source, name)), second))
        else:
            down[source, name] = second
        state = "down" if (source, name) in down else "up"
        rows.append((second, source, f"Interface {name} is {state}"))
    expected += [(*place, start, None) for place, start in down.items()]
    messages = frame(rows)
    messages["template"] = messages["text"].str.replace(r"Gig\S+", "<*>", regex=True)
    table = find_conditions(messages, ["r1", "r2"]).table
    zero = time_of(0).timestamp()
    found = [
        (r.source, r.object, r.start - zero, None if pd.isna(r.end) else r.end - zero)
        for r in table.itertuples()
    ]
    assert Counter(found) == Counter(expected)
