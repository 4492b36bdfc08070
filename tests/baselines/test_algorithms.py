from itertools import combinations

import numpy as np
import pytest

from cdlda_pipeline.baselines import find_cliques, fit_bayesian, graph
from cdlda_pipeline.baselines.bayesian import _sweep, merge_events
from cdlda_pipeline.settings import Settings
from cdlda_pipeline.settings.method import CompareSettings
from tests.paper_data import counts_of, worst_l1


def naive_sweep(types, moments, densities, draws, events, n_types):
    events = events.copy()
    for message, draw in enumerate(draws):
        others = np.arange(len(events)) != message
        weights = []
        for event, density in enumerate(densities[moments[message]]):
            own = types[others & (events == event)]
            signature = ((own == types[message]).sum() + 1) / (len(own) + n_types)
            weights.append((len(own) + 1) * signature * density)
        events[message] = np.searchsorted(np.cumsum(weights), draw * sum(weights))
    return events


def test_the_sweep_of_b_agrees_with_its_formula():
    rng = np.random.default_rng(0)
    types, moments, events = rng.integers([[5], [7], [3]], size=(3, 80))
    given = (types, moments, rng.random((7, 3)), rng.random(80))
    tallies = np.zeros((5, 3))
    np.add.at(tallies, (types, events), 1)
    expected = naive_sweep(*given, events, 5)
    _sweep(*given, events, tallies)
    assert events.tolist() == expected.tolist()


def test_b_recovers_events_drawn_from_its_own_model():
    rng = np.random.default_rng(0)
    signatures = np.array([[0.5, 0.3, 0.2, 0.0], [0.0, 0.2, 0.2, 0.6]])
    table = np.zeros((200, 4))
    for signature, size, shape in zip(signatures, (4000, 2000), ((3, 5), (9, 3)), strict=True):
        buckets = (200 * rng.beta(*shape, size)).astype(int)
        np.add.at(table, (buckets, rng.choice(4, size, p=signature)), 1)
    fit = fit_bayesian(counts_of(table), [1, 2], Settings())
    assert fit.k == 2
    assert worst_l1(fit.signatures, signatures) < 0.06
    assert fit.shares == pytest.approx([2 / 3, 1 / 3], abs=0.02)


def test_b_merges_only_near_identical_signatures():
    tallies = np.array([[0, 10, 90], [50, 50, 0], [0, 0, 0], [110, 90, 0]])
    assert merge_events(tallies, 0.2).tolist() == [[160, 140, 0], [0, 10, 90]]
    assert len(merge_events(tallies, 0.04)) == 3


def test_the_edges_of_c_follow_the_jaccard_distance(monkeypatch):
    monkeypatch.setattr(graph, "_TYPES_PER_BLOCK", 5)
    table = np.random.default_rng(0).poisson(np.linspace(0.02, 0.8, 12), (41, 12))
    slots = [set(np.flatnonzero(column) // 2) for column in table.T]
    expected = [
        [a, b]
        for a, b in combinations(np.flatnonzero(table.sum(axis=0) >= 5), 2)
        if 5 * len(slots[a] ^ slots[b]) <= 3 * len(slots[a] | slots[b])
    ]
    found = graph.close_pairs(counts_of(table), CompareSettings(slot_minutes=2))
    assert 5 < len(expected) < 60
    assert sorted(found.tolist()) == expected


def test_c_finds_the_types_that_occur_together_but_not_rare_ones():
    table = np.zeros((100, 7))
    table[:40, :2] = table[60:, 2:5] = table[:, 5] = 1
    table[:100:30, 6] = 1
    settings = Settings(paper={"compare": {"edge_distance": 0.5}})
    assert find_cliques(counts_of(table), 5, settings) == [{2, 3, 4}, {0, 1}]
    assert find_cliques(counts_of(table), 1, settings) == [{2, 3, 4}]
