import numpy as np
import pytest

from cdlda_pipeline.baselines import compare
from cdlda_pipeline.errors import InputError
from cdlda_pipeline.settings import Settings
from tests.paper_data import counts_of

RATES = np.repeat([[6, 3, 2, 0, 0], [0, 0, 0, 5, 3]], 60, axis=0)
COUNTS = counts_of(np.random.default_rng(0).poisson(RATES))


def settings(**options):
    return Settings(model={"k": 2}, paper={"compare": options})


def test_on_two_plain_events_all_three_algorithms_agree():
    comparison = compare(COUNTS, settings())
    assert comparison.algorithms["events"].tolist() == [2, 2, 2, 2]
    assert comparison.events["template"].tolist() == ["t0", "t3"]
    assert comparison.events["tv_to_b"].max() < 0.02
    assert comparison.events["jaccard_with_c"].tolist() == [1, 1]


def test_coarser_parameters_give_fewer_change_points_and_the_same_events():
    study = compare(COUNTS, settings(bayesian=False)).sensitivity.set_index(["alpha", "delta"])
    assert study.loc[(0.01, 0.1), "change_points"] > study.loc[(0.1, 0.5), "change_points"] == 1
    assert study.loc[(0.01, 0.1), "tv_1"] == 0
    assert study[["tv_1", "tv_2"]].to_numpy().max() < 0.02


def test_too_many_messages_for_b_are_refused_before_any_work():
    steps = []
    with pytest.raises(InputError, match=r"paper\.compare\.start"):
        compare(COUNTS, settings(max_messages=800), steps.append)
    assert steps == []


def test_both_suggestions_of_the_refusal_work():
    assert "tv_to_b" not in compare(COUNTS, settings(max_messages=800, bayesian=False)).events
    later = compare(COUNTS, settings(max_messages=800, start="1970-01-01T02:00+01:00"))
    assert set(later.events["template"]) <= {"t3", "t4"}


def test_a_period_without_messages_is_refused():
    with pytest.raises(InputError, match="The logs run from 1970"):
        compare(COUNTS, settings(start="2020-01-01"))
    with pytest.raises(InputError, match="no messages"):
        compare(counts_of(np.zeros((0, 0))))


def test_one_message_is_one_event():
    assert compare(counts_of([[1]])).algorithms["events"].tolist() == [1, 1, 1, 0]
