import pandas as pd
import pytest

from cdlda_pipeline.store import Home
from cdlda_pipeline.store.registry import Registry
from cdlda_pipeline.store.rewording import common_wording


@pytest.fixture
def enter(tmp_path):
    """Enters a fit of families, each given as its templates and the (hour, source) it was seen."""
    registry = Registry(Home(tmp_path), "family")

    def fit(*families, favoured=()):
        rows = [(n, text, 1 / len(each[0])) for n, each in enumerate(families) for text in each[0]]
        signatures = pd.DataFrame(rows, columns=["family_id", "template", "probability"])
        rows = [(n, *seen) for n, each in enumerate(families) for seen in each[1]]
        seen = pd.DataFrame(rows, columns=["family_id", "hour", "source"])
        start = pd.Timestamp("2024-03-01", tz="UTC") + pd.to_timedelta(seen["hour"], "h")
        seen = seen.assign(start=start, end=start + pd.Timedelta(minutes=10))
        shapes = signatures[["template"]].drop_duplicates().assign(messages=1)
        shapes["shape_id"] = pd.util.hash_array(shapes["template"].to_numpy(object)).view("int64")
        ids = registry.enter(signatures, seen, shapes, favoured)
        return [ids[n] for n in range(len(families))]

    return fit


def test_templates_that_are_joined_or_split_are_known_by_their_words(enter):
    fans, link = ["fan left has stalled", "fan right has stalled"], ["link <*> is down"]
    assert enter((fans, [(1, "a")]), (link, [(2, "b")])) == [1, 2]
    ports = [f"link {name} is down" for name in ("north", "south", "west")]
    assert enter((ports, [(30, "c")]), (["fan <*> has stalled"], [(40, "d")])) == [2, 1]


def test_another_message_is_no_new_wording():
    names = common_wording(["link <*> is down", "fan failed"], ["link <*> is up", "disk failed"])
    assert len(set(names.values())) == 4


def test_of_two_that_became_one_the_favoured_goes_on_and_the_other_waits(enter):
    seen = [(1, "a"), (5, "b")]
    apart = [(["carrier lost"], seen), (["session dropped"], seen)]
    assert enter(*apart) == [1, 2]
    assert enter((["carrier lost", "session dropped"], seen), favoured=[2]) == [2]
    assert enter((["disk full"], [(1, "c")]), apart[0]) == [3, 1]


def test_what_happens_all_the_time_does_not_take_the_id_of_what_it_met_once(enter):
    assert enter((["fan failed"], [(3, "a")]), (["disk full"], [(9, "b")])) == [1, 2]
    assert enter((["job ran"], [(hour, "a") for hour in range(9)])) == [3]
