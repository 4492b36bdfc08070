"""What a line is about."""

# ruff: noqa: E501 - a log line is easier to read whole

import pandas as pd
import pytest

from cdlda_pipeline.conditions.objects import name_objects
from cdlda_pipeline.conditions.ports import looks_like_port, one_spelling
from tests.stories import templated

NAMED = {
    "%LINK-3-UPDOWN: Interface GigabitEthernet0/1, changed state to down": {"port": "GigabitEthernet0/1"},
    "%ETHPORT-5-IF_UP: Interface port-channel12 is up in mode trunk": {"port": "port-channel12"},
    "mib2d[81]: SNMP_TRAP_LINK_DOWN: ifIndex 531, ifName xe-0/1/3": {"port": "xe-0/1/3"},
    "The interface status changes. (ifName=10GE1/0/3, OperStatus=DOWN)": {"port": "10GE1/0/3"},
    "kernel: igb 0000:03:00.0 enp3s0: NIC Link is Down": {"port": "enp3s0"},
    "Nbr 10.1.1.2 on Vlan20 from FULL to DOWN": {"address": "10.1.1.2", "port": "Vlan20"},
    "bgpd[7]: neighbor 2001:db8::2 Down": {"address": "2001:db8::2"},
    "bgpd[7]: peer 2001:db8:5:: is gone": {"address": "2001:db8:5::"},
    "session local 10.0.0.1 remote 10.0.0.2 went down": {"address": "10.0.0.2"},
    "Adjacency to core2 (TenGigE0/0/0/4) Down": {"port": "TenGigE0/0/0/4", "peer": "core2"},
    "lost contact with core2.example.net": {"peer": "core2"},
    "%ENV-2-FAN: Fan 3 has failed": {"name": "fan 3"},
    "route 10.2.0.0/16 withdrawn": {},
    "sshd[412]: listening on 0.0.0.0 port 2222": {},
    "job 5f3a9c01 took 12 seconds": {},
}  # fmt: skip


@pytest.fixture(scope="module")
def named():
    lines = templated([(n, f"r{n}x", text) for n, text in enumerate(NAMED)], object=None)
    return name_objects(lines, [*lines["source"], "core2"]).set_axis(lines["text"])


@pytest.mark.parametrize("text", NAMED)
def test_objects_are_known_by_their_looks_and_the_word_before(named, text):
    assert {kind: name for kind, name in named.loc[text].items() if name} == NAMED[text]


def test_an_object_that_the_input_gives_comes_before_the_text():
    lines = templated([(0, "r1", "probe of 10.0.0.9 failed")], object="Disk /var")
    assert name_objects(lines, ["r1"]).iloc[0].tolist() == ["", "", "Disk /var", ""]


def test_a_device_is_not_its_own_peer():
    lines = templated([(0, "core1", "tunnel from core1 to core2 is down")], object=None)
    assert name_objects(lines, ["core1", "core2"])["peer"].tolist() == ["core2"]


def spelled(ports, sources=None):
    return one_spelling(pd.Series(sources or ["r1"] * len(ports)), pd.Series(ports)).tolist()


@pytest.mark.parametrize(
    "words",
    [
        ["GigabitEthernet0/1", "Gi0/1"],
        ["HundredGigE0/0/0/1", "Hu0/0/0/1", "Optics0/0/0/1", "Optics0/0/0/1/2"],
        ["TenGigE0/0/0/4", "Te0/0/0/4"],
        ["Ethernet1/7", "Eth1/7"],
        ["Ethernet7", "Et7"],
        ["ge-0/0/1", "ge-0/0/1.0"],
        ["Bundle-Ether7", "BE7"],
        ["Port-channel3", "Po3"],
        ["port-channel3", "Po3"],
        ["GigabitEthernet0/0/1", "GE0/0/1"],
    ],
    ids=lambda words: words[0],
)
def test_a_port_has_one_spelling(words):
    assert spelled(words) == [words[0]] * len(words)


def test_other_ports_and_other_sources_keep_theirs():
    ports = ["Gi0/1", "Gi0/11", "Te0/1", "", "swp1"]
    assert spelled(ports) == ports
    assert spelled(["Gi0/1", "GigabitEthernet0/1"], ["r1", "r2"]) == ["Gi0/1", "GigabitEthernet0/1"]


@pytest.mark.parametrize("word", ["sha256", "t1", "node-12", "2024-03-01", "x86"])
def test_not_every_word_with_a_number_is_a_port(word):
    assert not looks_like_port(word)
