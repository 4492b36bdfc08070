"""Who neighbours whom."""

from cdlda_pipeline.conditions.links import learn_links
from tests.stories import HOUR, analyse, chatter, conditions_of, link, port, session

GI = "GigabitEthernet0/"


def links_of(rows):
    return list(learn_links(conditions_of(rows)).table.itertuples(index=False, name=None))


def test_one_device_names_the_other():
    rows = [
        (second, source, f"%CLNS-5-ADJCHANGE: ISIS: Adjacency to {peer} ({GI}{number}) {state}")
        for source, peer, number in (("core1", "edge2", 1), ("edge2", "core1", 7))
        for second, state in ((0, "Down"), (60, "Up"))
    ]
    assert links_of(rows) == [("core1", GI + "1", "edge2", GI + "7", "names it")]


def test_two_addresses_share_a_subnet_though_two_links_fail_at_once():
    rows = link("r1", "r2", 1, 0, 60) + link("r3", "r4", 2, 0, 60)
    assert links_of(rows) == [
        ("r1", GI + "1", "r2", GI + "1", "shares a subnet"),
        ("r3", GI + "2", "r4", GI + "2", "shares a subnet"),
    ]


def test_the_two_hosts_of_a_slash_30_and_not_their_neighbours():
    ends = {"r1": "10.0.0.1", "r2": "10.0.0.2", "r3": "10.0.0.5", "r4": "10.0.0.6"}
    rows = [row for source, peer in ends.items() for row in session(source, peer, 0, 60)]
    assert [(row[0], row[2]) for row in links_of(rows)] == [("r1", "r2"), ("r3", "r4")]


def test_two_ports_keep_failing_together():
    rows = [
        row
        for start in (0, HOUR)
        for row in port("r1", GI + "1", start, start + 60)
        + port("r2", GI + "5", start + 1, start + 61)
    ]
    rows += port("r3", GI + "9", 2, 500)
    assert links_of(rows) == [("r1", GI + "1", "r2", GI + "5", "fails and recovers with it")]


def test_ports_that_fail_at_other_times_are_not_linked():
    assert links_of(port("r1", GI + "1", 0, 60) + port("r2", GI + "1", 20, 200)) == []


def test_a_topology_file_adds_to_what_is_learned(tmp_path):
    edges = tmp_path / "edges.csv"
    edges.write_text("a,b\nR3,r1\nr1,r2\nr1,unheard\n")
    rows = chatter(["r1", "r2", "r3"], 2) + link("r1", "r2", 1, 600, 700)
    links = analyse(rows, topology={"edges": str(edges)}).links
    assert links[["source", "peer", "reason"]].to_numpy().tolist() == [
        ["r1", "r2", "shares a subnet"],
        ["r1", "r3", "topology.edges"],
    ]
