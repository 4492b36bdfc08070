"""From raw files to faults: the simulator's vendors, and the recorded labs."""

import json
import subprocess
import sys

import pandas as pd
import pytest

from cdlda_pipeline import Settings, find_events, read_logs
from cdlda_pipeline.simulate import score_incidents, simulate_network

TARGETS = {"f1": 0.9, "root": 0.85, "object": 0.85, "family": 0.75}


def shortfalls(faults, result):
    score = vars(score_incidents(faults, result.event_occurrences))
    return {name: score[name] for name, least in TARGETS.items() if score[name] < least}


@pytest.mark.parametrize("vendor", ["iosxr", "junos", "huawei", "linux"])
def test_each_vendor(tmp_path, vendor):
    network = simulate_network(vendor, routers=12, days=2, faults=22, seed=3)
    network.write(tmp_path)
    assert shortfalls(network.faults, find_events(read_logs(tmp_path).messages)) == {}


@pytest.mark.parametrize("lab", ["fabric", "wan"])
def test_each_recorded_lab(shared_data, lab):
    folder = shared_data / "router-lab" / lab
    result = find_events(read_logs(folder / "syslog.log").messages)
    assert shortfalls(json.loads((folder / "faults.json").read_text()), result) == {}
    true = set(map(frozenset, pd.read_csv(folder / "topology.csv").to_numpy()))
    learned = set(map(frozenset, result.links[["source", "peer"]].to_numpy()))
    assert len(true & learned) >= 0.8 * len(true)


def test_each_cisco_reset_is_one_incident_with_its_root_and_its_recovery(shared_data):
    folder = shared_data / "cisco-bgp-clear"
    result = find_events(read_logs(folder / "logs", Settings(input={"year": 2017})).messages)
    found = result.event_occurrences.query("role == 'incident'")
    for fault in pd.read_csv(folder / "faults.csv").itertuples():
        start, devices = pd.Timestamp(fault.start, tz="America/Los_Angeles"), fault.devices.split()
        near = found[(found["start"] - start).abs() <= pd.Timedelta(minutes=2)]
        assert 1 <= len(near) <= len(devices)
        assert near["root_source"].is_unique
        assert set(near["root_source"]) <= set(devices)
        assert set(near["state"]) == {"cleared"}


def test_logins_that_are_rare_on_each_router_are_no_incidents(shared_data, tmp_path):
    tool, lab = shared_data.parent / "tools/spread_lab.py", shared_data / "router-lab/fabric"
    sizes = ["--sites=3", "--days=1", "--faults=10", "--seed=0"]
    subprocess.run([sys.executable, "-B", tool, lab, tmp_path / "small", *sizes], check=True)
    result = find_events(read_logs(tmp_path / "small/logs").messages)
    assert shortfalls(json.loads((tmp_path / "small/faults.json").read_text()), result) == {}
