"""One fault is one incident, with its root and its family."""

import pytest

from tests.stories import HOUR, analyse, chatter, incidents, link, port, second_of

ROUTERS = [f"r{n}" for n in range(1, 9)]
GI = "GigabitEthernet0/"
FLAPS = [
    row for n in range(6) for row in link("r3", "r4", 2, 3 * HOUR + 50 * n, 3 * HOUR + 50 * n + 20)
]
SHUT = [
    (9 * HOUR - 1, "r6", "%SYS-5-CONFIG_I: Configured from console by admin on vty0"),
    *link("r5", "r6", 3, 9 * HOUR, 9 * HOUR + 300),
]
SPOKES = list(enumerate(["r1", "r3", "r5", "r7"], 10))
# Its links are known from earlier faults, and it says nothing until it is back.
DEAD = [
    row
    for number, spoke in SPOKES
    for row in link(spoke, "r8", number, number * HOUR, number * HOUR + 90)
    + link(spoke, "r8", number, 15 * HOUR, 15 * HOUR + 600, ends=[0])
]


@pytest.fixture(scope="module")
def result():
    rows = chatter(ROUTERS, 20) + link("r1", "r2", 1, HOUR, HOUR + 2400) + FLAPS + SHUT + DEAD
    rows += link("r1", "r2", 1, 6 * HOUR, 6 * HOUR + 200)
    rows += link("r5", "r6", 3, 6 * HOUR + 1, 6 * HOUR + 500)
    return analyse(rows + link("r3", "r4", 2, 19 * HOUR))


def at_hour(result, hour):
    found = incidents(result)
    return found[(found["start"].map(second_of) - hour * HOUR).abs() < HOUR / 2]


def only(result, hour):
    [incident] = at_hour(result, hour).itertuples()
    return incident


def test_there_is_nothing_but_the_faults(result):
    hours = [round(second_of(start) / HOUR) for start in incidents(result)["start"]]
    assert hours == [1, 3, 6, 6, 9, 10, 11, 12, 13, 15, 19]
    assert result.event_occurrences["incident_id"].is_unique


def test_a_failure_and_its_recovery_are_one_however_long_the_silence_between(result):
    incident = only(result, 1)
    assert (second_of(incident.start), second_of(incident.end)) == (HOUR, HOUR + 2406)
    assert (incident.root_source, incident.root_object) == ("r1", GI + "1")
    assert (incident.state, incident.messages) == ("cleared", 12)
    assert all(word in incident.summary for word in ("r1", "r2", GI + "1", "40 min"))
    own = result.conditions[result.conditions["incident_id"] == incident.incident_id]
    assert sorted(own["object"]) == ["10.0.1.0", "10.0.1.1", GI + "1", GI + "1"]


def test_flaps_are_one_incident(result):
    assert only(result, 3).messages == len(FLAPS)


def test_unrelated_faults_at_one_time_stay_apart(result):
    found = at_hour(result, 6)
    assert sorted(zip(found["root_source"], found["messages"], strict=True)) == [
        ("r1", 12),
        ("r5", 12),
    ]


def test_the_end_that_logged_a_cause_is_the_root(result):
    incident = only(result, 9)
    assert (incident.root_source, incident.root_object) == ("r6", GI + "3")
    assert "configuration" in incident.root_reason


def test_a_dead_device_is_the_root_though_it_logged_nothing(result):
    incident = only(result, 15)
    assert (incident.root_source, incident.root_object) == ("r8", "")
    assert incident.top_source != "r8"


def test_a_fault_with_no_recovery_is_open(result):
    incident = only(result, 19)
    own = result.conditions[result.conditions["incident_id"] == incident.incident_id]
    assert incident.state == "open"
    assert own["end"].isna().tolist() == [True] * 4


def test_a_family_is_a_kind_of_fault_and_an_event_that_kind_in_one_place(result):
    cuts = [only(result, hour) for hour in (1, 10, 11, 12, 13, 19)]
    assert len({each.family_id for each in cuts}) == 1
    assert len({each.event_id for each in cuts}) == len(cuts)
    assert [each.family_is_new for each in cuts] == [True] + [False] * 5
    assert len({only(result, hour).family_id for hour in (1, 9, 15)}) == 3
    assert cuts[0].event_id in set(at_hour(result, 6)["event_id"])


def test_the_tables_of_families_agree_with_the_incidents(result):
    families = result.families.query("role == 'incident'").set_index("family_id")
    found = incidents(result).groupby("family_id")
    assert families["incidents"].to_dict() == found.size().to_dict()
    assert families["first_seen"].to_dict() == found["start"].min().to_dict()
    totals = result.family_signatures.groupby("family_id")["probability"].sum()
    assert totals[families.index].tolist() == pytest.approx([1] * len(families))
    assert result.family_scores.query("selected")["k"].nunique() == 1


def test_a_storm_is_one_incident_and_a_fault_elsewhere_meanwhile_another():
    switches = [f"sw{n}" for n in range(60)]
    rows = chatter(switches + ROUTERS, 6, per_hour=4)
    for n, switch in enumerate(switches):
        rows += port(switch, GI + "1", 2 * HOUR + 5 * n, 2 * HOUR + 1800 + 7 * n)
    found = incidents(analyse(rows + link("r1", "r2", 1, 2 * HOUR + 900, 2 * HOUR + 1000)))
    assert found["messages"].tolist() == [240, 12]
    assert found["root_source"][1] == "r1"


@pytest.mark.parametrize("recovers", [True, False], ids=["recovery", "no recovery"])
@pytest.mark.parametrize("hosts", [2, 4, 5, 18, 200])
def test_hosts_that_each_have_one_fault_once(hosts, recovers):
    names = [f"web{n}" for n in range(hosts)]
    rows = chatter(names, 48, per_hour=max(1, 60 // hosts))
    for n, name in enumerate(names):
        start = (n + 0.5) * 47 * HOUR / hosts + n * n % 97
        rows += [
            (start + 20 * k, name, f"kernel: CPU{n % 4}: Core temperature above threshold, {what}")
            for k in range(8)
            for what in [f"cpu clock throttled (total events = {k + 1})"]
        ]
        if recovers:
            rows.append((start + 200, name, f"kernel: CPU{n % 4}: Core temperature/speed normal"))
    found = incidents(analyse(rows))
    assert found["root_source"].tolist() == names
    assert found["family_id"].nunique() == 1


def test_the_papers_method_has_the_new_columns_and_its_own_results():
    rows = chatter(ROUTERS[:3], 6)
    for start, source in ((HOUR, "r1"), (4 * HOUR, "r2")):
        rows += [
            r for at in range(start, start + 1800, 60) for r in port(source, "Gi0/1", at, at + 9)
        ]
    result = analyse(rows, method="paper", model={"k": 3})
    found = result.event_occurrences
    assert len(found) >= 2
    assert found["root_source"].equals(found["top_source"])
    assert set(found["root_object"]) == {""}
    kinds = found[["event_id", "family_id"]].drop_duplicates()
    assert len(kinds) == kinds["event_id"].nunique() == kinds["family_id"].nunique()
    assert found["incident_id"].is_unique
    assert found[["root_reason", "summary", "state"]].ne("").all(axis=None)
