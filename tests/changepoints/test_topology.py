import numpy as np
import pytest

from cdlda_pipeline.changepoints.topology import neighbourhoods
from cdlda_pipeline.errors import InputError
from cdlda_pipeline.settings.method import TopologySettings
from tests.paper_data import counts_of

COUNTS = counts_of(np.ones((1, 6)), ["a", "a", "b", "c", "d", "lonely"])
CHAIN = [[0, 1, 2], [0, 1, 2, 3], [2, 3, 4], [3, 4], [5]]


def groups(tmp_path, content, hops=1):
    path = tmp_path / "edges.csv"
    path.write_bytes(content)
    found = neighbourhoods(COUNTS, TopologySettings(edges=str(path), hops=hops))
    return sorted(group.tolist() for group in found)


@pytest.mark.parametrize(
    "content",
    [
        b"a,b\nb,c\nc,d",
        b"from,to,speed\r\nA,B,10\r\n\r\nc,b,1\r\n,,\r\nc,d,1\r\nb,a,10\r\n",
        b'\xef\xbb\xbf"a";"b"\n"b";"c"\n"c";"d"\n',
        b"# links, by hand\na  b\nb c\nc d\n",
        "a\tb\nb\tc\nc\td\n".encode("utf-16"),
    ],
)
def test_any_ordinary_edge_list_gives_the_same_neighbourhoods(tmp_path, content):
    assert groups(tmp_path, content) == CHAIN


def test_two_hops_reach_the_neighbours_of_neighbours(tmp_path):
    found = groups(tmp_path, b"a,b\nb,c\nc,d", hops=2)
    assert found == [[0, 1, 2, 3], [0, 1, 2, 3, 4], [2, 3, 4], [5]]


def test_an_element_that_logs_nothing_still_joins_its_neighbours(tmp_path):
    assert [2, 4] in groups(tmp_path, b"switch,b\nswitch,d")


def test_without_a_topology_there_are_none():
    assert neighbourhoods(COUNTS, TopologySettings()) == []


def test_names_that_match_no_source_are_reported(tmp_path, caplog):
    groups(tmp_path, b"x,y")
    assert "names none of the sources" in caplog.text


@pytest.mark.parametrize(("content", "cause"), [(b"", "no link"), (b"a,b\nc\n", "line 2")])
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        groups(tmp_path, content)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        neighbourhoods(COUNTS, TopologySettings(edges=str(tmp_path / "absent.csv")))
