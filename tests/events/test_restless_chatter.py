"""Chatter that is far from Poisson must neither become incidents nor hide a fault."""

import numpy as np
import pytest

from cdlda_pipeline import Settings
from cdlda_pipeline.api import analyse_counts
from tests.networks import counts_of, incidents

MINUTES, TYPES = 5760, 240
TIME, SOURCE = np.arange(MINUTES)[:, np.newaxis], np.arange(TYPES) // 12
RATES = np.full((MINUTES, TYPES), 0.06)


def bursts_of_minutes(random):
    dense = random.poisson(RATES / 2)
    for start, kind in np.argwhere(random.poisson(RATES / 30)):
        burst = dense[start : start + random.integers(1, 8), kind]
        burst += random.poisson(15 / len(burst), len(burst))
    return dense


def heavy_tails(random):
    return random.poisson(RATES / 3) * np.minimum(random.zipf(2.2, RATES.shape), 300)


def drifting_rates(random):
    return random.poisson(3 * RATES * np.exp(random.normal(0, 0.005, RATES.shape).cumsum(axis=0)))


def a_source_joins(random):
    return random.poisson(RATES * ((SOURCE != 9) | (TIME > 4000)))


def office_hours(random):
    return random.poisson(RATES * np.where(abs(TIME % 1440 - 750) < 270, 5, 0.5))


def a_missing_day(random):
    return random.poisson(RATES * (TIME // 1440 != 1))


@pytest.mark.parametrize(
    "chatter",
    [bursts_of_minutes, heavy_tails, drifting_rates, a_source_joins, office_hours, a_missing_day],
)
def test_only_the_fault_is_an_incident(chatter):
    random = np.random.default_rng(0)
    dense = chatter(random)
    for start, end in ((300, 360), (3100, 3190)):
        dense[start:end, 0:48:4] += random.poisson(2.5, (end - start, 12))
    found = incidents(analyse_counts(counts_of(dense, [f"r{s}" for s in SOURCE]), Settings()))
    assert np.array([span[:2] for span in found]).ravel() == pytest.approx(
        [300, 360, 3100, 3190], abs=2
    )
