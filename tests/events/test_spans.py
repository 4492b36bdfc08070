from itertools import product

import numpy as np
import pytest

from cdlda_pipeline.events import spans

LADDER, LEAST = np.array([0.0, 0.5, 6.0]), 3.0


def naive_best_path(times, counts, background):
    """Try every level for each bucket with messages and each silence between them."""
    steps = [(1, counts[0])]
    for gap, count in zip(np.diff(times) - 1, counts[1:], strict=True):
        steps += [(gap, 0), (1, count)]

    def nats(path):
        total = 0.0
        for (length, count), before, level in zip(steps, (0, *path), path, strict=False):
            total -= 0 if level in (0, before) else 0.8 * LEAST if before else LEAST
            total += count * np.log1p(LADDER[level] / background) - LADDER[level] * length
        return total

    return LADDER[list(max(product(range(3), repeat=len(steps)), key=nats))]


@pytest.mark.parametrize("seed", range(6))
def test_viterbi_equals_trying_every_path(seed):
    random = np.random.default_rng(seed)
    times, counts = np.cumsum(random.integers(2, 12, 4)), random.choice([1.0, 2.0, 7.0], 4)
    cells = counts, np.full(4, 0.2), np.ones(4), np.ones(4)
    found = spans._viterbi(times, np.arange(5), cells, LADDER, 1.0, LEAST)
    assert (found == naive_best_path(times, counts, 0.2)).all()


def test_spans_end_with_their_last_message_and_skip_a_stray_one():
    buckets = np.array([10, 11, 12, 500, 900, 901])
    counts, ones = np.array([9.0, 8, 9, 1, 20, 20]), np.ones(6)
    found = spans.find_spans(buckets, counts, 0.01 * ones, ones, ones, 1.0, 0.01, 15.0)
    assert found.tolist() == [[10, 13], [900, 902]]
