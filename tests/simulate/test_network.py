from itertools import combinations

import pandas as pd
import pytest

from cdlda_pipeline import InputError, read_logs
from cdlda_pipeline.simulate import simulate_network
from cdlda_pipeline.simulate.catalogue import vendors
from cdlda_pipeline.simulate.faults import INJECTIONS

START = pd.Timestamp("2025-03-03", tz="UTC")
SECOND = pd.Timedelta(seconds=1)


@pytest.fixture(scope="module", params=[*vendors(), "mixed"])
def written(request, tmp_path_factory):
    network = simulate_network(request.param, routers=6, days=2, faults=22, seed=1)
    folder = tmp_path_factory.mktemp(request.param)
    network.write(folder)
    return network, read_logs(folder)


def during(messages, fault, end="latest_end"):
    return messages[messages["timestamp"].between(fault["start"] - SECOND, fault[end])]


def test_every_line_is_read_with_its_source_and_time(written):
    network, logs = written
    lines = [line for day in network._daily_lines() for line in day]
    seconds = (logs.messages["timestamp"] - START) // SECOND
    assert logs.rejects.empty
    assert sorted(zip(logs.messages["source"], seconds, strict=True)) == sorted(
        (line.device.name, int(line.time)) for line in lines
    )


def test_the_devices_of_a_fault_log_during_it(written):
    network, logs = written
    for _, fault in network.faults.query("kind != 'silence'").iterrows():
        assert set(fault["devices"]) <= set(during(logs.messages, fault)["source"])


def test_a_dead_or_silent_device_logs_nothing(written):
    network, logs = written
    syslog = logs.messages[logs.messages["kind"] == "syslog"]
    mute = network.faults.query("kind in ('silence', 'power_loss')")
    assert len(mute) >= 2
    for _, fault in mute.iterrows():
        own = syslog.loc[syslog["source"] == fault["roots"][0], "timestamp"]
        assert not own.between(fault["start"] + SECOND, fault["earliest_end"] - SECOND).any()


def test_a_root_names_its_port_as_the_truth_spells_it(tmp_path):
    network = simulate_network(routers=5, days=1, faults=10, kinds=["cable_pulled", "port_shut"])
    network.write(tmp_path)
    lines = [line for file in tmp_path.iterdir() for line in file.read_text().splitlines()]
    trouble = [line for line in lines if "down" in line.lower() or "SHUT" in line]
    for ports in network.faults["ports"]:
        assert ports
        for source, port in ports.items():
            assert any(source in line and port in line for line in trouble)


def test_every_vendor_words_every_happening():
    assert len({frozenset(vendor.happenings) for vendor in vendors().values()}) == 1


def test_only_an_uncleared_fault_leaves_an_alarm_without_a_clear_time(tmp_path):
    network = simulate_network("alarms", routers=8, days=2, faults=30)
    network.write(tmp_path)
    table = pd.concat(pd.read_csv(file) for file in tmp_path.iterdir())
    standing = table["Cleared On"].isna()
    uncleared = network.faults.query("injected == 'overheating_uncleared'")
    assert sorted(table.loc[standing, "NE Name"]) == sorted(uncleared["roots"].str[0])
    assert (table.loc[~standing, "Cleared On"] >= table.loc[~standing, "Occurred On"]).all()


@pytest.mark.parametrize("seed", range(3))
def test_faults_that_overlap_in_time_are_unrelated(seed):
    network = simulate_network(routers=40, faults=66, seed=seed)
    linked = {frozenset(link) for link in network.links[["source", "peer"]].to_numpy()}
    faults = network.faults.to_dict("records")
    together = [(a, b) for a, b in combinations(faults, 2) if b["start"] < a["latest_end"]]
    assert any(b["start"] - a["start"] < 30 * SECOND for a, b in together)
    for one, other in together:
        pairs = [frozenset((a, b)) for a in one["devices"] for b in other["devices"]]
        assert all(len(pair) == 2 and pair not in linked for pair in pairs)
    assert any(fault["start"].day != fault["latest_end"].day for fault in faults)
    assert {fault["injected"] for fault in faults} == set(INJECTIONS)


def test_a_kind_visits_every_device_before_it_returns():
    faults = simulate_network("linux", routers=18, faults=18, kinds=["overheating"]).faults
    assert faults["roots"].str[0].nunique() == 18


def test_a_pulled_cable_is_one_of_the_links():
    network = simulate_network(kinds=["cable_pulled"])
    links = [{a: x, b: y} for a, x, b, y in network.links.to_numpy()]
    assert all(ports in links for ports in network.faults["ports"])


def test_a_seed_decides_the_files(tmp_path):
    def files(name, seed):
        simulate_network(routers=3, days=1, faults=3, seed=seed).write(tmp_path / name)
        return {file.name: file.read_bytes() for file in (tmp_path / name).iterdir()}

    assert files("one", 1) == files("again", 1) != files("other", 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vendor": "ios"}, "choose from alarms"),
        ({"routers": 1}, "at least 2 routers"),
        ({"kinds": ["flood"]}, "choose from cable_pulled"),
        ({"vendor": "alarms", "kinds": ["silence"]}, "cannot have"),
        ({"routers": 3, "days": 1, "faults": 500}, "fewer faults"),
    ],
)
def test_an_impossible_network_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate_network(**arguments)
