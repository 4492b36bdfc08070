import numpy as np
import pytest
from scipy import sparse

from cdlda_pipeline import Settings, topics
from cdlda_pipeline.changepoints import find_change_points
from cdlda_pipeline.topics import factors
from cdlda_pipeline.topics.corpus import sum_rows
from tests.networks import counts_of


def naive_em_step(counts, background, buckets, rates, signatures, free):
    ratio = counts / (background + rates @ signatures * buckets) * buckets
    claimed = signatures * (rates.T @ ratio)
    rates = rates * (ratio @ signatures.T) / (buckets @ signatures.T)
    updated = np.where(free[:, None], claimed / (rates.T @ buckets), signatures)
    scale = updated.sum(axis=1)
    return rates * scale, updated / scale[:, None]


@pytest.mark.parametrize("seed", range(4))
def test_em_kernel_equals_its_twin(seed):
    random = np.random.default_rng(seed)
    dense = random.poisson(2.0, (7, 10)).astype(float)
    watched, shift = random.uniform(1, 5, (7, 3)), np.arange(10) % 3
    background, free = random.uniform(0.1, 1, dense.shape), np.array([True, False, True])
    rates, signatures = random.uniform(0.1, 2, (7, 3)), random.dirichlet(np.ones(10), 3)
    rates[0, 1] = 0
    wanted = rates, signatures
    for _ in range(3):
        wanted = naive_em_step(dense, background, watched[:, shift], *wanted, free)
    matrix = sparse.csr_array(dense)
    cells = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
    exposure = background[dense > 0], watched, shift
    expected = factors._maximize(cells, exposure, rates, signatures, free, 3)
    assert rates == pytest.approx(wanted[0], abs=1e-6)
    assert signatures == pytest.approx(wanted[1], abs=1e-6)
    means = background + rates @ signatures * watched[:, shift]
    assert expected == pytest.approx(means[dense > 0])


@pytest.mark.parametrize("seed", range(4))
def test_summing_rows_equals_its_twin(seed):
    dense = np.random.default_rng(seed).poisson(0.3, (30, 8))
    bounds = np.array([0, 1, 2, 11, 30])
    summed = sum_rows(counts_of(dense).matrix, bounds)
    assert (summed.toarray() == np.add.reduceat(dense, bounds[:-1])).all()


def fit(dense, **model):
    counts, settings = counts_of(dense), Settings(model=model)
    corpus = topics.build_corpus(counts, find_change_points(counts, settings))
    plan = topics.plan_models(counts, corpus, settings)
    models = [topics.fit_model(corpus, plan, k, settings) for k in plan.ks]
    return plan, topics.select_model(models)


def network(events):
    random = np.random.default_rng(0)
    dense = random.poisson(0.1, (2880, 200))
    for event in range(events):
        start = 100 + 80 * event
        dense[start : start + 30, 5 * event : 5 * event + 5] += random.poisson(6, (30, 5))
    return dense


@pytest.mark.parametrize("events", [0, 1, 30])
def test_held_out_likelihood_picks_the_number_of_one_off_faults(events):
    plan, model = fit(network(events))
    assert model.k == events
    assert plan.open_ended
    assert len(model.scores) == 5


def test_a_signature_holds_no_background():
    _, model = fit(network(1))
    assert model.signatures.toarray()[0, :5] == pytest.approx(0.2, abs=0.03)
    assert model.signatures.toarray()[0, 5:].sum() < 0.02


def test_a_range_that_is_asked_for_does_not_extend():
    plan, model = fit(network(6), k="2..4")
    assert (plan.ks, model.k, plan.open_ended) == ((2, 3, 4), 4, False)
