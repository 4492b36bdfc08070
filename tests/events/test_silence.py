"""A source that stops."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse

from cdlda_pipeline.events.silence import longest_gaps
from tests.stories import HOUR, analyse, chatter, incidents, second_of

HOSTS = [f"web{n}" for n in range(20)]


def without(hosts, first_hour, end_hour):
    return [
        row
        for row in chatter(HOSTS, 24, per_hour=30)
        if not (row[1] in hosts and first_hour * HOUR <= row[0] < end_hour * HOUR)
    ]


def test_one_of_twenty_hosts_says_nothing_for_three_hours():
    [incident] = incidents(analyse(without({"web7"}, 9, 12))).itertuples()
    assert (incident.root_source, incident.root_object, incident.state) == ("web7", "", "cleared")
    hours = [second_of(time) / HOUR for time in (incident.start, incident.end)]
    assert hours == pytest.approx([9, 12], abs=0.25)


def test_a_host_that_has_not_come_back_is_open():
    [incident] = incidents(analyse(without({"web7"}, 20, 24))).itertuples()
    assert (incident.root_source, incident.state) == ("web7", "open")


def test_a_hole_in_the_whole_log_is_no_hosts_silence():
    assert incidents(analyse(without(HOSTS, 9, 12))).empty


@pytest.mark.parametrize("seed", range(10))
def test_longest_gaps_equals_its_naive_twin(seed):
    random = np.random.default_rng(seed)
    dense = random.random((80, 9)) < random.choice([0.01, 0.1, 0.5], 9)
    source, clock = random.integers(-1, 5, 9), np.cumsum(random.integers(0, 4, 81)).astype(float)
    matrix = sparse.csr_array(dense)
    heard, first, gaps = longest_gaps(matrix.indptr, matrix.indices, source, 5, clock)
    for one in range(5):
        spoke = np.flatnonzero(dense[:, source == one].any(axis=1)).tolist()
        every = [[a + 1, b] for a, b in pairwise([*spoke, 80]) if clock[b] > clock[a + 1]]
        longest = sorted(every, key=lambda gap: clock[gap[0]] - clock[gap[1]])
        assert gaps[one].tolist() == (longest + [[0, 0]] * 8)[:8]
        assert heard[one] == len(spoke)
        assert not spoke or first[one] == spoke[0]
