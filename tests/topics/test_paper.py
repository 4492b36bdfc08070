import numpy as np
import pytest
from scipy import sparse

from cdlda_pipeline import kernels
from cdlda_pipeline.errors import InputError
from cdlda_pipeline.settings import Settings
from cdlda_pipeline.topics.corpus import Corpus
from cdlda_pipeline.topics.model import Model
from cdlda_pipeline.topics.paper import ENGINES, deal_folds, fit_paper, plan_paper
from cdlda_pipeline.topics.selection import score_table, select_model
from tests.paper_data import drawn_from_lda


def corpus_of(table):
    matrix = sparse.csr_array(table, dtype=np.int64)
    return Corpus(np.arange(matrix.shape[0] + 1), matrix)


def paper(**model):
    return Settings(method="paper", model=model)


def fit_all(corpus, settings):
    plan = plan_paper(corpus, settings)
    return [fit_paper(corpus, plan, k, settings) for k in plan.ks]


def scored(k, *scores):
    return Model(k, sparse.csr_array((k, 1)), sparse.csr_array((1, k)), np.array(scores, float))


def test_the_held_out_score_rises_up_to_the_true_k_and_no_further():
    models = fit_all(corpus_of(drawn_from_lda(3, 30, 300)[0]), paper(k="1..6"))
    means = [model.scores.mean() for model in models]
    assert [len(model.scores) for model in models] == [10] * 6
    assert means[0] + 0.1 < means[1] < means[2] - 0.1
    assert max(means[3:]) < means[2] + 0.005


def test_the_hdp_plans_one_k():
    assert plan_paper(corpus_of(drawn_from_lda(2, 60, 500)[0]), paper(k="hdp")).ks == (2,)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_seed_alone_decides_the_result(engine, monkeypatch):
    corpus, settings = corpus_of(drawn_from_lda(3, 12, 100)[0]), paper(k=3, engine=engine, folds=3)
    results = []
    for cores in (1, 4):
        monkeypatch.setattr(kernels, "CORES", cores)
        [model] = fit_all(corpus, settings)
        results.append((model.signatures.toarray().tolist(), model.scores.tolist()))
    assert results[0] == results[1]
    [other] = fit_all(corpus, paper(k=3, engine=engine, folds=3, seed=1))
    assert other.scores.tolist() != results[0][1]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("table", "k"),
    [
        (np.zeros((0, 0)), 0),
        (np.zeros((1, 2)), 0),
        ([[1]], 1),
        ([[4, 3, 9]], 1),
        ([[5], [9]], 1),
        ([[1, 0], [0, 1]], 2),
        ([[6, 6, 6]] * 3, 3),
        ([[9, 1, 0, 0], [0, 0, 0, 0], [1, 9, 0, 3]], 2),
    ],
)
def test_small_corpora_get_as_many_events_as_they_can_hold(table, k, engine):
    corpus = corpus_of(table)
    [model] = fit_all(corpus, paper(k=5, engine=engine))
    assert model.k == k
    assert model.signatures.sum(axis=1) == pytest.approx(np.ones(k))
    assert model.mixtures.sum(axis=1) == pytest.approx(np.sign(corpus.matrix.sum(axis=1)))
    assert np.isfinite(model.scores).all()


def test_interleaved_folds_take_every_tenth_episode_and_random_ones_take_each_once():
    matrix = sparse.csr_array(np.ones((23, 1)))
    assert deal_folds(matrix, paper(fold_order="interleaved"))[1].tolist() == [1, 11, 21]
    folds = deal_folds(matrix, paper())
    assert sorted(np.concatenate(folds)) == list(range(23))
    assert folds[1].tolist() != [1, 11, 21]
    assert len(deal_folds(matrix[:4], paper())) == 4
    assert len(deal_folds(matrix, Settings(method="adaptive"))) == 5


def test_no_event_at_all_is_for_the_adaptive_method_only():
    corpus = corpus_of([[50, 50]] * 6)
    with pytest.raises(InputError, match="at least one event"):
        plan_paper(corpus, paper(k="0..2"))
    assert select_model(fit_all(corpus, Settings(model={"k": "0..1", "engine": "gibbs"}))).k == 0


def test_a_long_gibbs_run_is_announced(caplog):
    corpus = corpus_of(np.full((30, 30), 10**6))
    plan_paper(corpus, paper(engine="variational"))
    assert not caplog.text
    plan_paper(corpus, paper())
    assert "model.engine=variational" in caplog.text


def test_the_best_mean_wins_and_then_the_smallest_k():
    models = [scored(4, -2, -2), scored(3, -1, -3), scored(2, -1, -4), scored(0)]
    assert select_model(models).k == 3
    assert select_model([scored(2), scored(0)]).k == 0
    table = score_table(models, models[1])
    assert table["k"].tolist() == [2, 2, 3, 3, 4, 4]
    assert table.loc[table["selected"], "log_likelihood"].tolist() == [-1, -3]
    assert score_table([scored(0)], scored(0)).dtypes.equals(table.dtypes)
