import numpy as np
import pytest
from scipy import sparse

from cdlda_pipeline.baselines.cdlda import run_paper
from cdlda_pipeline.events.threshold import threshold_events
from cdlda_pipeline.settings import Settings
from cdlda_pipeline.topics.corpus import Corpus, sum_rows
from cdlda_pipeline.topics.model import Model
from cdlda_pipeline.topics.paper import ENGINES
from tests.paper_data import TWO_EVENTS, counts_of, three_episodes, worst_l1


def spans(event):
    return [(occurrence.start, occurrence.end) for occurrence in event.occurrences]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_papers_two_events_over_three_episodes(engine):
    settings = Settings(method="paper", paper={"alpha": 0.1}, model={"engine": engine})
    run = run_paper(three_episodes(), 2, settings)
    assert worst_l1(run.signatures, TWO_EVENTS) < (0.12 if engine == "spectral" else 0.05)
    found = sorted(span for event in run.events for span in spans(event))
    np.testing.assert_allclose(found, [(0, 121), (70, 200)], atol=1)
    assert [event.role for event in run.events] == ["incident", "incident"]


def events_at(eta):
    counts = counts_of([[9, 0], [9, 0], [4, 0], [4, 2], [5, 5], [9, 0], [6, 4]])
    bounds = np.array([0, 2, 4, 5, 6, 7])
    mixtures = sparse.csr_array([[1, 0], [0.8, 0.2], [0.5, 0.5], [1, 0], [0.6, 0.4]])
    model = Model(2, sparse.csr_array(np.eye(2)), mixtures, np.empty(0))
    corpus = Corpus(bounds, sum_rows(counts.matrix, bounds))
    return threshold_events(counts, corpus, model, Settings(paper={"eta": eta}))


def test_contiguous_episodes_above_eta_make_one_occurrence():
    assert spans(events_at(0.1)[1]) == [(2, 5), (6, 7)]
    assert spans(events_at(0.4)[1]) == [(4, 5)]


def test_an_occurrence_holds_the_events_own_messages():
    first = events_at(0.1)[1].occurrences[0]
    assert (first.types.tolist(), first.first_buckets.tolist()) == ([1], [3])
    assert first.messages == pytest.approx([7])
    assert first.strength == pytest.approx(7 / 20)


def test_an_event_that_is_always_on_is_background():
    assert [event.role for event in events_at(0.1)] == ["background", "incident"]


def test_no_messages_give_no_events():
    assert run_paper(counts_of(np.zeros((0, 0))), 3, Settings(method="paper")).events == []
