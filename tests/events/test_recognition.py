import pandas as pd
import pytest

from cdlda_pipeline import Settings, topics
from cdlda_pipeline.changepoints import find_change_points
from cdlda_pipeline.counts import round_messages
from cdlda_pipeline.events import find_occurrences, match_signatures, recognize
from tests.networks import at, chatter, lines

KNOWN = ["r1", "r2"], ["link failed", "peer lost"]


@pytest.fixture(scope="module")
def stored():
    counts = round_messages(pd.concat([chatter(2880), lines(range(300, 330), *KNOWN, copies=3)]))
    settings = Settings()
    corpus = topics.build_corpus(counts, find_change_points(counts, settings))
    model = topics.fit_model(corpus, topics.plan_models(counts, corpus, settings), 1, settings)
    return find_occurrences(counts, corpus, model, settings)


def found_in(stored, *parts):
    counts = round_messages(pd.concat(parts))
    found = recognize(counts, stored.signatures, stored.events, stored.background, Settings())
    return found.occurrences[["event_id", "start", "end"]].to_numpy().tolist()


def test_a_known_fault_is_named_and_a_new_one_is_not(stored):
    known = lines(range(20, 25), *KNOWN, copies=2)
    new = lines(range(60, 63), ["r2", "r5"], ["peer lost", "power failed"], copies=4)
    found = found_in(stored, chatter(120, seed=1), known, new)
    assert found == [[1, at(20), at(25)], [3, at(60), at(63)]]


@pytest.mark.parametrize("per_minute", [1, 5, 9])
def test_chatter_at_any_time_of_day_is_nothing(stored, per_minute):
    assert found_in(stored, chatter(180, per_minute, seed=2)) == []


def test_a_log_that_holds_only_the_fault(stored):
    assert found_in(stored, lines(range(5), *KNOWN)) == [[1, at(0), at(5)]]
    assert found_in(stored, lines(range(5), ["r7"], ["fan failed", "hot"])) == [[3, at(0), at(5)]]


def test_only_alike_signatures_match():
    def signatures(*rows):
        return pd.DataFrame(rows, columns=["event_id", "source", "template", "probability"])

    old = signatures((7, "a", "x", 0.5), (7, "b", "x", 0.5), (8, "c", "y", 1.0))
    new = signatures((1, "a", "x", 0.6), (1, "b", "x", 0.4), (2, "c", "y", 0.5), (2, "d", "y", 0.5))
    assert match_signatures(new, old) == {1: 7}
