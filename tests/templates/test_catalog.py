import itertools
import random
import string

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.templates import our_groups, score_groups
from cdlda_pipeline.settings import Settings
from cdlda_pipeline.templates import add_templates, is_muted
from tests.templates.styles import NAMES, STYLES, write_log

OPPOSITES = [
    ("up", "down"),
    ("Up", "Down"),
    ("started", "paused"),
    ("raised", "cleared"),
    ("linkUp", "linkDown"),
    ("POWER_ON", "POWER_OFF"),
    ("true", "false"),
    ("master", "backup"),
    ("'job started'", "'job stopped'"),
    ("throttled", "unthrottled"),
    ("xe0/1-up", "xe0/1-down"),
]
MNEMONICS = [
    ("%LINK-3-UPDOWN:", "%LINK-5-UPDOWN:"),
    ("%ASA-6-302014:", "%ASA-6-302016:"),
    ("ASA-6-302014:", "ASA-6-302016:"),
    ("%%01IFNET/4/IF_STATE(l):", "%%01IFPDT/4/IF_STATE(l):"),
    ("IFNET/3/PHY_UPDOWN:", "IFNET/5/PHY_UPDOWN:"),
    ("rpd[<*>]: RPD_OSPF_NBRUP:", "rpd[<*>]: RPD_OSPF3_NBRUP:"),
    ("L2ALD_MAC_MOVE", "L2CPD_MAC_MOVE"),
    ("Base SVCMGR-MINOR-x-2212", "Base SVCMGR-MINOR-x-2213"),
    ("logid=0100032001", "logid=0100032002"),
    ('logid="0100032001"', 'logid="0100032002"'),
]


def mine(texts, counts=1, kind="syslog", **settings):
    messages = pd.DataFrame({"text": texts, "kind": kind, "count": counts})
    return add_templates(messages, Settings(**settings))


def templates_of(texts, **more):
    return mine(texts, **more)["template"].tolist()


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("seed", range(3))
def test_each_print_statement_gives_one_template(style, seed):
    statements, texts = write_log(style, seed)
    pairs = set(zip(statements, templates_of(texts), strict=True))
    assert sorted(s for s, _ in pairs) == sorted(set(statements)), sorted(pairs)
    assert len({template for _, template in pairs}) == len(pairs), sorted(pairs)


def test_accuracy_on_loghub(shared_data):
    logs = [pd.read_csv(path) for path in (shared_data / "loghub-templates").glob("*.csv")]
    scores = [score_groups(log.EventId, our_groups(log.Content, "default"))[0] for log in logs]
    assert sum(scores) / len(scores) >= 0.92


def test_the_benchmark_scores_only_exact_groups():
    assert score_groups(list("aabbcd"), list("xxyzww")) == (2 / 6, 2 / 8)


@pytest.mark.parametrize("pair", OPPOSITES)
@pytest.mark.parametrize("form", ["unit 3 reports {} to the manager", "a=1 b=2 c=3 link={}"])
def test_opposite_states_stay_apart_even_among_other_values(pair, form):
    templates = templates_of([form.format(word) for word in [*pair, *NAMES[:5], "7"]])
    assert templates[0] != templates[1]
    assert len(set(templates[2:])) == 1


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_mnemonics_stay_verbatim(method):
    crowd = [f"%SYS-5-{name.upper()}:" for name in NAMES] + ["17", "17:"]
    mnemonics = [*itertools.chain(*MNEMONICS), *crowd]
    texts = [f"{mnemonic} the session with 10.0.0.1 changed" for mnemonic in mnemonics]
    templates = templates_of(texts, counts=[1] * (len(texts) - 1) + [10_000], method=method)
    for mnemonic, template in zip(mnemonics[:-2], templates, strict=False):
        assert mnemonic.split()[-1].removeprefix("logid=").removesuffix("(l):") in template


@pytest.mark.parametrize(
    ("texts", "template"),
    [
        (["sent 12 bytes in 3 ms", "sent 2048 bytes (2.0 KB) in <1 sec"], "sent <*> in <*>"),
        (["kernel: [    2.5] idle=7", "kernel: [91234.1] idle= 7"], "kernel: [<*>] idle=<*>"),
        (["up for 2 days, 1 hour", "up for 5 minutes"], "up for <*>"),
        (["ids ['a1', 'b2'] gone", "ids ['c3'] gone"], "ids [<*>] gone"),
        (['port 1 description "backup link"'], "port <*> description <*>"),
        (["ran 'show ip route' there", "ran 'ping' there"], "ran <*> there"),
        (["session opened for user backup"], "session opened for user <*>"),
        (
            [f"badge of {n} was seen" for n in ("Ann Lee", "Bo", "Cy van Dam", "Di Wu", "Ed Roy")],
            "badge of <*> was seen",
        ),
    ],
)
def test_a_variable_of_several_words_is_one_variable(texts, template):
    assert set(templates_of(texts)) == {template}


@pytest.mark.parametrize(
    "form", ['d[1]: level=info msg="{} here"', '{{"id": 1, "msg": "{} here"}}']
)
def test_a_quoted_message_is_wording_and_no_value(form):
    texts = [form.format(name) for name in NAMES]
    assert len(set(templates_of(texts))) == len(texts)


def test_names_that_never_repeat_are_variables():
    draw = random.Random(0)
    names = [["".join(draw.choices("klmpqvwxz", k=9)) for _ in range(3)] for _ in range(500)]
    texts = ["mover: copy of {} went from {} into {} today".format(*three) for three in names]
    assert set(templates_of(texts)) == {"mover: copy of <*> went from <*> into <*> today"}


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_the_order_of_lines_has_no_effect(method):
    texts = [text for style in STYLES for text in write_log(style, 0)[1]]
    shuffled = random.Random(1).sample(texts, len(texts))
    one, other = (mine(each, method=method) for each in (texts, shuffled))
    assert set(one.itertuples(index=False)) == set(other.itertuples(index=False))


def test_more_days_leave_settled_templates_alone():
    texts = write_log("router", 0)[1]
    more = [text for style in STYLES for text in write_log(style, 1)[1]]
    assert templates_of(texts + more)[: len(texts)] == templates_of(texts)


def test_an_id_is_a_fixed_hash_of_the_template():
    assert mine(["link 7 down"])["template_id"].tolist() == ["41971496b68ec125"]


@given(st.lists(st.text() | st.text(string.punctuation + " a1"), max_size=6), st.booleans())
def test_any_text_gets_a_template(texts, is_paper):
    found = mine(texts, method="paper" if is_paper else "adaptive")
    assert len(found) == len(texts)
    assert found["template"].notna().all()
    assert found["template_id"].nunique() == found["template"].nunique()


def test_an_alarm_keeps_its_name():
    found = templates_of(["LOS 1", "LOS 2", "LOS 1"], kind=["alarm", "alarm", "syslog"])
    assert found == ["LOS 1", "LOS 2", "LOS <*>"]


def test_the_paper_masks_words_by_their_probability_over_messages():
    texts = ["disk is fine now", "disk is odd now"]
    paper = {"method": "paper", "templates": {"bigram_threshold": 0.1}}
    assert templates_of(texts, counts=[9, 1], **paper) == texts
    assert templates_of(texts, counts=[10, 1], **paper) == [texts[0], "disk is <*> now"]
    assert (
        templates_of(texts, counts=[99, 1], method="paper", templates={"miner": "default"}) == texts
    )


def test_muting_by_part_id_and_source():
    found = mine(["cron[1]: tick (a)", "link 1 down", "fan ok", "fan ok"])
    types = found.assign(source=["r1", "r1", "LAB-7", "r1"])
    rules = {"mute": ["cron[<*>]", found["template_id"][1]], "mute_sources": "lab-*"}
    assert is_muted(types, Settings(templates=rules)).tolist() == [True, True, True, False]
    assert not is_muted(types, Settings()).any()
    assert len(is_muted(types[:0], Settings(templates=rules))) == 0


@pytest.mark.parametrize(
    ("sentence", "names"),
    [
        ("Accepted password for {} from 192.0.2.7 port 22", ["anna", "backup"]),
        ("CRON[7]: ({}) CMD (/bin/true)", ["anna", "root"]),
        ("sudo: {} : TTY=pts/0 ; PWD=/root", ["anna", "root"]),
        ("commit done (comment: {})", ["new uplink", "undo"]),
        ("neighbor 192.0.2.7 vpn vrf {} Up", ["RED", "BLUE", "green"]),
        ("list {} denied tcp 192.0.2.7", ["OUTSIDE_IN", "block-bad", "edge"]),
        ("SHELL/5/SHELL_LOGIN: {} logged in from 192.0.2.7.", ["anna", "root"]),
        ('vacuum of table "{}": 3 scans', ["orders", "items"]),
        ("Resolved {} to /rack/7", ["core-east", "db01"]),
        ("lookup for {} [192.0.2.7] failed", ["core-east", "db01"]),
        ("Giving modify rights to: {}", ["anna", "ben", "cleo", "dora"]),
        ("lease of 192.0.2.7 {}was renewed", ["", "(myPhone) ", "(db-primary) ", "(atlas) "]),
        ("members of group {} were told to wait", ["orders", "items", "billing"]),
        ("login: id=1 host={} via=2 port=3", ["db-primary", "web", "hq_backup"]),
        ("zone {}: transfer started", ["example.com/IN", "lab.internal/IN"]),
        ("user {} logged in on a terminal", ["anna", "backup"]),
        ("Built a flow from {}:192.0.2.7/80 to dmz:192.0.2.8/9", ["inside", "outside", "guest"]),
        ("denied by access-group {} here", ['"dmz_in"', '"outside_access_in"']),
        ("list 7 denied {} 192.0.2.7, 1 packet", ["tcp", "udp"]),
        ("list 7 denied 192.0.2.7, {}", ["1 packet", "2 packets"]),
        ("{}:bgp[7]: %ROUTING-BGP-5-ADJCHANGE : Up", ["RP/0/RSP0/CPU0", "RP/0/RP1/CPU0"]),
        ("mail for <{}> was queued", ["anna", "ben"]),
        ('id=1 msg="Administrator {} logged in from the console"', ["anna", "ben"]),
        ('job.go:7] "Mounted the volume \\"{}\\" for a pod"', ["data", "logs", "vol1"]),
    ],
)
def test_a_name_does_not_split_a_template(sentence, names):
    assert len(set(templates_of([sentence.format(name) for name in names]))) == 1


@pytest.mark.parametrize(
    ("sentence", "states"),
    [
        ("port 7 {}was polled", ["", "(link-up) ", "(link-down) ", "(throttled) "]),
        ("login: id=1 role={} via=2 port=3", ["ha-primary", "ha-standby"]),
        ("login: id=1 service={} via=2 port=3", ["link-up", "link-down"]),
        ("login: id=1 volume={} via=2 port=3", ["read-only", "read-write"]),
        ('id=1 msg="the tunnel to 192.0.2.7 went {}"', ["up", "down"]),
    ],
)
def test_a_state_in_a_name_s_place_stays(sentence, states):
    assert len(set(templates_of([sentence.format(state) for state in states]))) == len(states)


def test_a_quoted_sentence_keeps_its_quotes():
    assert templates_of(['msg="port 7 went down" id=1']) == ['msg="port <*> went down" id=<*>']
