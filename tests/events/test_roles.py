"""The kernel behind the network's habits, against its naive twin."""

import numpy as np
import pytest
from scipy import sparse

from cdlda_pipeline.events.roles import _buckets_by_tenth


def naive_buckets_by_tenth(dense, template, templates):
    heard = np.zeros((10, templates), int)
    for bucket, row in enumerate(dense):
        for each in set(template[row > 0]):
            heard[int(10 * bucket / len(dense)), each] += 1
    return heard


@pytest.mark.parametrize("seed", range(20))
def test_buckets_are_counted_once_for_each_template(seed):
    random = np.random.default_rng(seed)
    dense = random.poisson(0.3, (random.integers(1, 60), 12)).astype(np.int32)
    template, matrix = random.integers(0, 4, 12), sparse.csr_array(dense)
    matrix.data[::5] = 0  # as lines that were taken out leave it
    found = _buckets_by_tenth(matrix.indptr, matrix.indices, matrix.data, template, 4)
    assert np.array_equal(found, naive_buckets_by_tenth(matrix.toarray(), template, 4))
