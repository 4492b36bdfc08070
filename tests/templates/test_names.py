"""A template holds no name of a place, and keeps every state and reason."""

import re

import pytest

from cdlda_pipeline.templates import absorbing
from tests.templates.test_catalog import templates_of

PORTS = ["swp3", "eth0.100", "ge-0/0/1", "Gi0/1", "wan", "br-lan", "mgmt", "Bundle-Ether4"]
DEVICES = ["leaf3", "core-east", "oslo", "Lima", "agg_north", "pe1lon", "edge.rome", "fw-primary"]
ABOUT_DEVICES = [
    "bgpd[7]: %ADJCHANGE: neighbor 10.0.0.1({}) in vrf default Down",
    "isisd[7]: Adjacency to {} (eth1) changed from Up to Down",
    "rpd[7]: RPD_ISIS_ADJDOWN: lost adjacency to {} on xe-0/0/1, reason: Aged Out",
    "bird: bgp_{}: Received: Hold timer expired",
    "bird: peer_{}: State changed to up",
    "lldpd[7]: neighbor {} was removed",
    "ldpd[7]: session with {} is down",
    "isis[7]: state change: adjacency to {} is down",
    "%CDP-4-DUPLEX_MISMATCH: mismatch found on Gi0/1, with {} (Gi0/2)",
    "probe[7]: no answer from {} for 3 s",
    "%%01LLDP/4/CHANGE(t):The neighbor changed. (Port=GE0/1, SysName={})",
]
ABOUT_PORTS = [
    "%LINK-3-UPDOWN: Interface {}, changed state to down",
    "ifplugd({}): Link beat lost.",
    "networkd[7]: {}: Lost carrier",
    "kernel: device {} left promiscuous mode",
    "bird: Neighbor 10.0.0.1 on {} changed state from Full to Down",
]
CASES = [(s, DEVICES) for s in ABOUT_DEVICES] + [(s, PORTS) for s in ABOUT_PORTS]


@pytest.mark.parametrize(("sentence", "names"), CASES)
def test_no_spelling_of_a_name_is_kept(sentence, names):
    assert len(set(templates_of([sentence.format(name) for name in names]))) == 1


@pytest.mark.parametrize("names", [("oslo", "lima"), ("core-east", "core-west"), ("sw1", "oslo")])
def test_two_names_are_enough(names):
    sentences = ABOUT_DEVICES + ABOUT_PORTS
    templates = templates_of([sentence.format(name) for sentence in sentences for name in names])
    assert len(set(templates)) == len(sentences)
    assert not [template for template in templates if re.search("|".join(names), template)]


@pytest.mark.parametrize(
    ("rare", "others"),
    [
        ("isisd[7]: Adjacency to oslo is lost", []),
        ("lldpd[7]: neighbor oslo-east was removed", []),
        ("bgpd[7]: neighbor 10.0.0.1(oslo) Down", []),
        ("bird: peer_oslo: Error: Bad peer AS", ["bird: peer_lima: Up", "bird: peer_rome: Up"]),
        ("ldpd[7]: the peer oslo down", ["ldpd[7]: the peer 10.0.0.1 up"]),
        ("bfdd[7]: no echo from oslo", ["isisd[7]: Adjacency to oslo is lost"]),
    ],
)
def test_a_sentence_that_is_seen_once_loses_its_name(rare, others):
    assert "oslo" not in templates_of([rare, *others])[0]


@pytest.mark.parametrize(
    "texts",
    [
        ["synced to 10.0.0.1, stratum 2", "synced to LOCAL(0), stratum 9"],
        ["no data from [rack7] at all", "no data from [Admin Nodes] at all"],
        ["auth failed: host=10.0.0.1 port=2", "auth failed: host=[local] port=2"],
        ["mail from=<a@b.org>, size=1, to=x1", "mail from=<>, size=1, to=root"],
        ["listening on interface eth0, 10.0.0.1", "listening on interface lo, 10.0.0.2"],
        ["hangup from 10.0.0.1 port 22:11: Bye", "hangup from 10.0.0.1 port 50022:11: Bye"],
        ['web: request "GET / HTTP/1.1"', 'web: request "GET /a/b HTTP/1.1"'],
        ['id=1 policyname="allow-web" hits=2', 'id=1 policyname="Guest out" hits=2'],
        ["User 'a' executed the 'exit' command.", "User 'a' executed the 'show log' command."],
        ["auth: invalid user anna [preauth]", "auth: invalid user  [preauth]"],
        [
            "q1: 10.0.0.1 [10.0.0.1] did not say hello",
            "q2: localhost [127.0.0.1] did not say hello",
        ],
        ["the connection to n7 is bad", "the connection to master is bad"],
        ["Invalid user !root from 10.0.0.1", "Invalid user  from 10.0.0.1"],
        ["job 7 of anna ran on atlas in queue long", "job 8 of u2 ran on n3 in queue q4"],
        ["cron[1]: (root) CMD (cd / && stop --all)", "cron[2]: (anna) CMD (backup)"],
        ["LOG: statement: COMMIT", "LOG: statement: delete from t where a = 'up'"],
        ["slow query: SELECT a FROM t", "slow query: UPDATE t SET a = 1"],
        ["User 'a', command 'show route '", "User 'b', command 'exit '"],
        ["odd sets: n1 <ok> n2 <ok>", "odd sets: n1 <ok> n2 <ok> n3 <ok>"],
        ["bad OPEN, 2 bytes fd e9", "bad OPEN, 4 bytes 00 ab 01 cd"],
    ],
)
def test_values_of_any_length_give_one_template(texts):
    assert len(set(templates_of(texts))) == 1


@pytest.mark.parametrize(
    ("sentence", "wordings"),
    [
        ("peer 10.0.0.1 went from {}", ["Established to Idle", "Idle to Connect", "7 to 8"]),
        ("Nbr 10.0.0.1 from {}", ["INIT to EXSTART", "EXSTART to EXCHANGE", "2WAY to EXSTART"]),
        ("Nbr on eth0 changed to {}", ["exstart", "exchange", "init", "2"]),
        ("bfd: session 7 of 10.0.0.1 {} -> up", ["init", "admin", "3"]),
        ("bird: peer_a1: {}", ["Connected", "Started", "Reconfigured", "Initializing"]),
        ("the port eth0 was shut due to {}", ["user request", "user action", "policy"]),
        ("the session was closed by {}", ["peer", "user", "10.0.0.1"]),
        ("sent to 10.0.0.1: code 6 ({}) subcode 2", ["Cease", "Update", "Capability", "7"]),
        ("%PM-4-ERR_DISABLE: {} error detected on Gi0/1", ["udld", "bpduguard", "dot1x"]),
        ("d[1]: failed to {} on eth0", ["bind", "listen", "send"]),
        ("d[1]: no memory for {} 7", ["job", "task", "step", "thread"]),
        ("Disconnected from {}10.0.0.1 port 7", ["", "user anna ", "invalid user anna "]),
        ("Connection closed by 10.0.0.1{}", ["", " [preauth]", " on request"]),
        ("auth failure; uid=0 rhost=10.0.0.1{}", ["", " user=anna"]),
        ("mail to=a@b.org, delay=1, status={}", ["deferred", "bounced", "2"]),
        ("alarm on eth0: id=1 type={} slot=2", ["los", "lof", "ais"]),
        ("alert: id=1 alertname={} job=2", ["NodeClockSkew", "BgpChurn"]),
        ("User 'a' executed the '{}' command.", ["reload", "clear arp", "show log"]),
        ("the unit has failed over to {}", ["master", "backup", "n7"]),
        ("User:anna logged command:{}", ["shutdown", "no shutdown", "clear bgp 1", "show log"]),
        ("mail to a@b.org failed: {}", ["ENOENT", "EPERM", "quota", "7"]),
        ("neighbor 10.0.0.1 Down {}", ["Peer closed", "Peer shutdown", "Interface flap"]),
        ("neighbor 10.0.0.1 Down - {}", ["User request", "User clear", "Neighbor timer"]),
        ("the card in slot 3 raised [{}]", ["LOS", "LOF", "AIS"]),
        ("the link on eth0 went down ({})", ["carrier", "admin", "lacp", "stp", "udld"]),
    ],
)
def test_states_reasons_and_other_sentences_stay_apart(sentence, wordings):
    templates = templates_of([sentence.format(wording) for wording in wordings])
    assert len(set(templates)) == len(wordings), templates


def test_past_the_limit_only_the_shortest_templates_join_others(monkeypatch):
    short, long = "now synced to {}, stratum 2", "the clock has been synced to {}, stratum 2"
    texts = [form.format(peer) for form in (short, long) for peer in ("10.0.0.1", "Atomic Clock")]
    assert len(set(templates_of(texts))) == 2
    monkeypatch.setattr(absorbing, "MAX_TEMPLATES", 2)
    assert len(set(templates_of(texts))) == 3
