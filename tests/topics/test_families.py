"""LDA over incidents: K counts kinds of fault."""

import numpy as np
import pytest
from scipy import sparse

from cdlda_pipeline.topics.families import find_families


def documents(sizes, seed=0):
    """Each kind has eight words of its own and two that all share. A document lacks one."""
    random = np.random.default_rng(seed)
    kinds = random.permutation(np.repeat(np.arange(len(sizes)), sizes))
    dense = np.zeros((len(kinds), 8 * len(sizes) + 2))
    dense[:, -2:] = 1
    for row, kind in zip(dense, kinds, strict=True):
        row[8 * kind + random.permutation(8)[:7]] = 1
    return sparse.csr_array(dense / 9), kinds


@pytest.mark.parametrize("sizes", [[1], [1, 1], [30], [20, 15, 10, 10], [40, 40, 1], [900, 600, 2]])
def test_the_families_are_the_kinds_however_rare(sizes):
    words, kinds = documents(sizes)
    found = find_families(words).of_documents
    assert len({*found}) == len({*zip(found, kinds, strict=True)}) == len(sizes)


def test_k_is_chosen_by_held_out_incidents():
    scores = find_families(documents([20, 15, 10, 10])[0]).scores
    means = scores.groupby("k")["log_likelihood"].mean()
    assert set(scores.query("selected")["k"]) == {4}
    assert means[4] > means[3] > means[1]


def test_no_incidents_have_no_families():
    found = find_families(sparse.csr_array((0, 0)))
    assert (len(found.of_documents), len(found.scores)) == (0, 0)
