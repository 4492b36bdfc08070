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


def offices_in_three_time_zones(random):
    local = (TIME + np.array([0, 420, 960])[SOURCE % 3]) % 1440
    return random.poisson(RATES * np.where(abs(local - 750) < 270, 3, 0.3))


def each_source_swings_in_its_own_phase(random):
    phases = random.uniform(0, 2 * np.pi, TYPES)[SOURCE]
    return random.poisson(RATES * (1 + 0.9 * np.sin(TIME / 1440 * 2 * np.pi + phases)))


def a_missing_day(random):
    return random.poisson(RATES * (TIME // 1440 != 1))


@pytest.mark.parametrize(
    "chatter",
    [
        bursts_of_minutes,
        heavy_tails,
        drifting_rates,
        a_source_joins,
        office_hours,
        offices_in_three_time_zones,
        each_source_swings_in_its_own_phase,
        a_missing_day,
    ],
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


@pytest.mark.parametrize("types", [1, 3, 6, 12])
def test_a_flood_of_an_offices_own_chatter_in_office_hours_is_the_one_incident(types):
    random = np.random.default_rng(0)
    dense = offices_in_three_time_zones(random)
    dense[3500:3560, :types] += random.poisson(6, (60, types))
    found = incidents(analyse_counts(counts_of(dense, [f"r{s}" for s in SOURCE]), Settings()))
    assert found == [(pytest.approx(3500, abs=2), pytest.approx(3560, abs=2), "r0")]
