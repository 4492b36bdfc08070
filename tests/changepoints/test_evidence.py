import numpy as np
import pytest
from scipy import sparse

from cdlda_pipeline.changepoints import bursts, evidence, noise, seeded
from tests.changepoints import naive_evidence as naive
from tests.networks import counts_of

seeds = pytest.mark.parametrize("seed", range(4))


def draw(seed, buckets=24, types=9):
    random = np.random.default_rng(seed)
    dense = random.poisson(random.gamma(0.3, 8, (buckets, types)))
    dispersion = random.choice([1.0, 1.1, 3.0], types)
    return dense, noise.Noise(dispersion, np.arange(types) % 3, random.uniform(1, 2, types), 1.5)


@seeds
def test_gain_is_the_difference_of_log_likelihoods(seed):
    dense, costs = draw(seed, buckets=3)
    low, high = np.random.default_rng(seed).uniform(0.01, 9, (2, *dense.shape))
    twin = np.vectorize(naive.log_likelihood)
    wanted = twin(dense, high, costs.dispersion) - twin(dense, low, costs.dispersion)
    assert evidence.gain(dense, low, high, costs.dispersion) == pytest.approx(wanted)


@seeds
def test_row_evidence_equals_its_twin(seed):
    dense, costs = draw(seed)
    expected = np.random.default_rng(seed).uniform(0.01, 2, dense.shape)
    found, _, _ = evidence.row_evidence(counts_of(dense).matrix, expected[dense > 0], costs)
    wanted = [naive.evidence(*row, costs, np.ones(9)) for row in zip(dense, expected, strict=True)]
    assert found == pytest.approx(wanted)
    assert found.max() > 0


@seeds
@pytest.mark.parametrize("low_odds", [0.0, 1 / 14, 1 / 11, 1 / 2])
@pytest.mark.parametrize("silent_types", [0, 300])
def test_burst_scan_equals_its_twin(seed, low_odds, silent_types):
    dense, costs = draw(seed, types=9 + silent_types)
    dense[:, 9:] = 0
    matrix, totals, starts = counts_of(dense).matrix, dense.sum(axis=0) + 0.5, np.arange(22)
    runs = matrix.indptr[starts], matrix.indptr[starts + 2], matrix.indices, matrix.data
    found, _ = bursts._scan(runs, np.full(22, 1 / 11), low_odds, totals, costs.arrays)
    inside = [dense[start : start + 2].sum(axis=0) for start in starts]
    wanted = [naive.evidence(x, (totals - x) / 11, costs, costs.type_cost) for x in inside]
    assert found == pytest.approx(wanted)
    assert found.max() > 0


@seeds
def test_split_scan_equals_its_twin(seed):
    dense, costs = draw(seed)
    dense[5, 0] = 9000  # beyond the table of x log x
    matrix, weights = counts_of(dense).matrix, 1 / costs.dispersion
    starts, ends = np.array([0, 3, 10]), np.array([24, 9, 12])
    cells = matrix.indptr, matrix.indices, matrix.data
    found = seeded._best_splits(cells, weights, starts, ends, seeded._X_LOG_X)
    for start, end, place, ratio, n_types in zip(starts, ends, *found, strict=True):
        window = dense[start:end]
        ratios = [naive.split_ratio(window, split, weights) for split in range(1, len(window))]
        assert (place - start - 1, ratio) == (np.argmax(ratios), pytest.approx(max(ratios)))
        assert n_types == window.any(axis=0).sum()


@seeds
def test_peaks_and_dispersions_equal_their_twins(seed):
    dense, _ = draw(seed)
    matrix, every = counts_of(dense).matrix, np.arange(24)
    arrays = matrix.indptr, matrix.indices, matrix.data, every
    assert (noise._peaks(*arrays, 9, 5) == np.sort(dense, axis=0)[-5:].T).all()
    cells, whole, trimmed = noise._dispersions(*arrays, np.full(9, 3.0))
    assert (cells == (dense > 0).sum(axis=0)).all()
    assert whole == pytest.approx([naive.dispersion(column) for column in dense.T])
    assert trimmed == pytest.approx([naive.dispersion(column) for column in dense.clip(max=3).T])


def test_copies_are_measured_as_dispersion_and_a_lasting_fault_is_not():
    dense = np.random.default_rng(0).poisson(0.5, (4000, 6))
    assert noise.measure_noise(counts_of(4 * dense)).dispersion == pytest.approx(4, rel=0.1)
    dense[1000:1300, 0] += np.random.default_rng(1).poisson(20, 300)
    assert noise.measure_noise(counts_of(dense)).dispersion == pytest.approx(1, abs=0.25)


def test_the_level_follows_the_day_and_not_a_storm():
    swing = 1 + 0.6 * np.sin(np.arange(2880) * 2 * np.pi / 1440)
    volume = 100 * swing
    volume[700:730] *= 50
    assert noise.slow_level(volume, np.ones(2880), 60) == pytest.approx(swing, rel=0.2)


def test_cells_that_hold_zero_are_no_burst():
    matrix = sparse.csr_array(np.ones((64, 2), np.int32))
    matrix.data[:] = 0
    usual = bursts.Usual(np.zeros(2), 64, np.ones(64))
    assert bursts.find_bursts(matrix, usual, draw(0, types=2)[1], (16,), 1.0)[0] == []
