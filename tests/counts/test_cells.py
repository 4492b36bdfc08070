"""The shortcuts round scipy's indexing give what the dense arrays give."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from cdlda_pipeline.counts import Counts
from cdlda_pipeline.counts.matrix import column_cells
from cdlda_pipeline.events.remainder import unclaimed
from cdlda_pipeline.topics.factors import Factors

pytestmark = pytest.mark.parametrize("seed", range(20))


def scattered(rng, *shape):
    return rng.integers(1, 9, shape) * (rng.random(shape) < rng.random())


def test_the_cells_of_some_columns_are_those_columns(seed):
    rng = np.random.default_rng(seed)
    dense = scattered(rng, 12, 9)
    matrix, columns = sparse.csc_array(dense), rng.permutation(9)[: rng.integers(10)]
    cells, places = column_cells(matrix, columns)
    found = np.zeros((12, len(columns)))
    found[matrix.indices[cells], places] = matrix.data[cells]
    assert np.array_equal(found, dense[:, columns])


def test_claims_come_off_their_own_cells(seed):
    rng = np.random.default_rng(seed)
    dense = scattered(rng, 15, 40).astype(np.int32)
    claimed = dense * rng.random(dense.shape) * (rng.random(dense.shape) < 0.3)
    counts = Counts(0, 60, sparse.csr_array(dense), pd.DataFrame())
    rest = unclaimed(counts, sparse.csr_array(claimed))
    assert np.array_equal(rest.matrix.toarray(), dense - np.rint(claimed))


def test_a_packed_model_holds_the_events_that_are_on(seed):
    rng = np.random.default_rng(seed)
    rates, signatures = scattered(rng, 4, 7) / 3, scattered(rng, 7, 10) / 7
    expected = np.hstack([rates.T, signatures])[rates.any(axis=0)]
    assert np.array_equal(Factors(rates, signatures).packed().toarray(), expected)
