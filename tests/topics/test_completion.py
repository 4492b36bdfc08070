import numpy as np
import pytest
from scipy import sparse

from cdlda_pipeline.topics.completion import completion_score, fit_mixtures, halve
from tests.paper_data import drawn_from_lda

APART = np.array([[1.0, 0.0], [0.0, 1.0]])


def naive_mixture(row, signatures):
    mixture = np.full(len(signatures), 1 / len(signatures))
    for _ in range(1000):
        joint = mixture[:, np.newaxis] * (signatures + 1e-12)
        mixture = joint / joint.sum(axis=0) @ row / row.sum()
    return mixture


def test_mixtures_agree_with_plain_em():
    matrix, signatures = drawn_from_lda(4, 8, 300)
    expected = [naive_mixture(row, signatures) for row in matrix.toarray()]
    np.testing.assert_allclose(fit_mixtures(matrix, signatures), expected, atol=1e-3)


def test_an_empty_episode_holds_no_event():
    assert fit_mixtures(sparse.csr_array([[0, 0]]), APART).tolist() == [[0, 0]]


def test_halves_share_no_message_and_lose_none():
    matrix, _ = drawn_from_lda(3, 10, 1000)
    shown, hidden = halve(matrix, np.random.default_rng(0))
    assert (shown + hidden != matrix).nnz == 0
    assert min(shown.min(), hidden.min()) == 0
    assert shown.sum() == pytest.approx(5000, rel=0.05)


def test_the_mixture_is_not_fitted_on_the_messages_that_are_scored():
    shown, hidden = sparse.csr_array([[9, 1]]), sparse.csr_array([[0, 10]])
    assert completion_score(APART, shown, hidden) == pytest.approx(np.log(0.1), abs=1e-4)


def test_with_nothing_shown_all_events_are_equally_likely():
    score = completion_score(APART, sparse.csr_array([[0, 0]]), sparse.csr_array([[0, 1]]))
    assert score == pytest.approx(np.log(0.5))
