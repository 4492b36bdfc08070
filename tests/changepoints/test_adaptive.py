from datetime import date

import numpy as np
import pandas as pd

from cdlda_pipeline import Settings
from cdlda_pipeline.changepoints import day_change_points, find_change_points
from tests.networks import counts_of


def steady(days=3):
    return np.random.default_rng(0).poisson(0.2, (days * 1440, 60))


def inner_minutes(dense):
    counts = counts_of(dense)
    minutes = counts.buckets(find_change_points(counts, Settings())["timestamp"])
    return minutes[minutes > 1].tolist()  # the start of the log is itself a change


def test_steady_chatter_is_one_episode_across_midnight():
    assert inner_minutes(steady()) == []


def test_changes_of_minutes_and_of_hours_are_found_to_the_bucket():
    dense = steady()
    dense[300:303, :5] += 8
    dense[1400:1900, 10:20] += 2
    dense[2500:2501, 30:40] += 3
    assert inner_minutes(dense) == [300, 303, 1400, 1900, 2500, 2501]


def test_a_change_at_midnight_is_found_once():
    dense = steady()
    dense[1440:1500, :5] += 4
    assert inner_minutes(dense) == [1440, 1500]


def test_a_day_looks_no_further_than_its_margins():
    dense = steady()
    dense[2000:2050, :5] += 4
    other = dense.copy()
    other[: 1440 - 180] = 0
    other[2880 + 180 :] *= 9
    one, two = (
        day_change_points(counts_of(d), date(2025, 3, 4), Settings()) for d in (dense, other)
    )
    assert len(one) == 2
    pd.testing.assert_frame_equal(one, two)
