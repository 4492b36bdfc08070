"""Small data sets with known answers, for the tests of the paper's algorithms."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from cdlda_pipeline.counts import Counts

TWO_EVENTS = np.array([[0.25, 0.25, 0.499, 0.001], [0.25, 0.25, 0.001, 0.499]])


def counts_of(rows, sources=None, bucket_seconds=60):
    matrix = sparse.csr_array(np.asarray(rows, dtype=np.int32))
    names = [f"t{column}" for column in range(matrix.shape[1])]
    types = pd.DataFrame({"source": sources or "r1", "template": names, "severity": -1})
    return Counts(0, bucket_seconds, matrix, types)


def three_episodes(seed=0):
    """The example of the paper's first appendix, at 50 messages a bucket."""
    mixes = np.repeat([TWO_EVENTS[0], TWO_EVENTS.mean(axis=0), TWO_EVENTS[1]], [70, 51, 79], axis=0)
    return counts_of(np.random.default_rng(seed).multinomial(50, mixes))


def drawn_from_lda(k, episodes, size, seed=0, n_types=60):
    """A matrix of episodes by types, and the signatures that it was drawn from."""
    rng = np.random.default_rng(seed)
    signatures = rng.dirichlet(np.full(n_types, 0.1), k)
    mixtures = rng.dirichlet(np.full(k, 0.1), episodes)
    return sparse.csr_array(rng.multinomial(size, mixtures @ signatures)), signatures


def worst_l1(found, true):
    distances = cdist(true, found, "cityblock")
    return distances[linear_sum_assignment(distances)].max()
