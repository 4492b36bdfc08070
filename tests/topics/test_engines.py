from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest
from scipy import sparse
from scipy.special import gammaln

from cdlda_pipeline.topics.gibbs import Chain
from cdlda_pipeline.topics.paper import ENGINES
from cdlda_pipeline.topics.priors import MIXTURE_PRIOR, SIGNATURE_PRIOR
from cdlda_pipeline.topics.spectral import Moments
from cdlda_pipeline.topics.variational import count_events
from tests.paper_data import drawn_from_lda, worst_l1


def naive_tallies(table, events, k):
    cells = [cell for cell, copies in np.ndenumerate(table) for _ in range(copies)]
    by_episode = np.full((table.shape[0], k), MIXTURE_PRIOR)
    by_type = np.full((table.shape[1], k), SIGNATURE_PRIOR)
    for (episode, column), event in zip(cells, events, strict=True):
        by_episode[episode, event] += 1
        by_type[column, event] += 1
    return by_episode, by_type


def partition(events):
    """Which messages share an event, whatever the events are called."""
    return tuple(list(events).index(event) for event in events)


def test_gibbs_visits_each_state_as_often_as_the_exact_posterior_says():
    table, k, sweeps = np.array([[2, 1], [0, 2]]), 3, 40_000
    exact = Counter()
    for events in product(range(k), repeat=table.sum()):
        by_episode, by_type = naive_tallies(table, events, k)
        log = gammaln(by_episode).sum() + gammaln(by_type).sum()
        exact[partition(events)] += np.exp(log - gammaln(by_type.sum(axis=0)).sum())
    chain, visits = Chain(sparse.csr_array(table), k, np.random.default_rng(0)), Counter()
    for _ in range(sweeps):
        chain.sweep()
        visits[partition(chain.events.tolist())] += 1
    assert sum(abs(visits[state] / sweeps - exact[state] / exact.total()) for state in exact) < 0.04


def test_gibbs_keeps_its_tallies_true_to_its_messages():
    matrix, _ = drawn_from_lda(4, 10, 200)
    chain = Chain(matrix, 6, np.random.default_rng(0))
    for _ in range(20):
        chain.sweep()
    by_episode, by_type = naive_tallies(matrix.toarray(), chain.events, 6)
    np.testing.assert_allclose(chain.by_episode, by_episode)
    np.testing.assert_allclose(chain.by_type, by_type)


@pytest.mark.parametrize("engine", ENGINES)
def test_an_engine_recovers_the_signatures_that_lda_drew_from(engine):
    matrix, signatures = drawn_from_lda(4, 200, 400)
    assert worst_l1(ENGINES[engine](matrix, 4, np.random.default_rng(0), None), signatures) < 0.12


def test_spectral_moments_are_means_over_distinct_messages():
    table = np.array([[2, 1, 1], [0, 3, 2]])
    second, third = np.zeros((3, 3)), np.zeros((3, 3, 3))
    for row, moment in product(table, (second, third)):
        picks = list(permutations(np.repeat(np.arange(3), row), moment.ndim))
        np.add.at(moment, tuple(np.transpose(picks)), 1 / len(picks) / len(table))
    moments = Moments(sparse.csr_array(table), concentration=0)
    np.testing.assert_allclose(moments.second(np.eye(3)), second, atol=1e-12)
    np.testing.assert_allclose(moments.third(np.eye(3)), third, atol=1e-12)


@pytest.mark.parametrize("k", [2, 4])
def test_the_hdp_counts_the_events(k):
    assert count_events(drawn_from_lda(k, 60, 500)[0], np.random.default_rng(0)) == k
