from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse
from scipy.spatial.distance import jensenshannon

from cdlda_pipeline.changepoints.metrics import METRICS, cut_segment, with_inter_arrival


def energy_statistic(left, right):
    """The last appendix's first form of the unbiased L2: over pairs of messages."""
    xs, ys = (np.repeat(np.arange(len(side)), side) for side in (left, right))
    across = np.mean([x != y for x, y in product(xs, ys)])
    within = [np.mean([a != b for a, b in combinations(side, 2)]) for side in (xs, ys)]
    return 2 * across - sum(within)


def share(side):
    return side / side.sum()


DIRECT = {
    "l1": lambda a, b: np.abs(share(a) - share(b)).sum(),
    "l2": lambda a, b: np.linalg.norm(share(a) - share(b)),
    "unbiased_l2": energy_statistic,
    "jensen_shannon": lambda a, b: np.nan_to_num(jensenshannon(a, b, base=2)),
    "hellinger": lambda a, b: np.linalg.norm(share(a) ** 0.5 - share(b) ** 0.5) / 2**0.5,
}
SHAPES = st.tuples(st.integers(3, 9), st.integers(1, 4))
TABLES = arrays(np.int32, SHAPES, elements=st.sampled_from([0, 0, 1, 2, 5]), fill=st.nothing())


def scan(metric, table, first=0):
    with np.errstate(divide="ignore", invalid="ignore"):
        return metric(cut_segment(sparse.csr_array(table), first, len(table)))


@pytest.mark.parametrize("name", METRICS)
@given(table=TABLES)
def test_every_split_agrees_with_the_direct_formula(name, table):
    found = scan(METRICS[name], table, first=1)
    for split in range(len(table)):
        left, right = table[1 : 1 + split].sum(axis=0), table[1 + split :].sum(axis=0)
        if min(left.sum(), right.sum()) >= 2:
            assert found[split] == pytest.approx(DIRECT[name](left, right), abs=1e-6)


@pytest.mark.parametrize("scale", [1, 1_000_000])
def test_l1_is_exact_on_long_sparse_segments_and_huge_counts(scale):
    rng = np.random.default_rng(0)
    table = (rng.poisson(rng.exponential(0.05, 80), (600, 80)) * scale).astype(np.int32)
    table[[0, -1], 0] = scale
    direct = [DIRECT["l1"](table[:s].sum(axis=0), table[s:].sum(axis=0)) for s in range(1, 600)]
    np.testing.assert_allclose(scan(METRICS["l1"], table)[1:-1], direct, rtol=0, atol=1e-12)


def test_inter_arrival_adds_the_weighted_difference_in_buckets_per_message():
    table = np.array([[4], [4], [1], [0], [1]])
    assert scan(with_inter_arrival(METRICS["l1"], 2.0), table)[2] == 2.0 * (3 / 2 - 2 / 8)
