import numpy as np
import pytest

from cdlda_pipeline.changepoints.metrics import METRICS
from cdlda_pipeline.changepoints.paper import paper_change_points
from cdlda_pipeline.settings import Settings
from tests.paper_data import counts_of, three_episodes


def cuts(counts, types=None, topology=None, **paper):
    settings = Settings(method="paper", paper=paper, topology=topology or {})
    return counts.buckets(paper_change_points(counts, settings, types)["timestamp"]).tolist()


@pytest.mark.parametrize("metric", METRICS)
def test_every_metric_finds_the_three_episodes_of_the_papers_example(metric):
    delta = 0.02 if metric == "unbiased_l2" else 0.15
    found = cuts(three_episodes(), metric=metric, alpha=0.1, delta=delta)
    assert found == pytest.approx([70, 121], abs=1)


def test_a_change_of_rate_alone_needs_the_inter_arrival_term():
    counts = counts_of([[10]] * 20 + [[1]] * 100)
    assert cuts(counts) == [20]
    assert cuts(counts, time_weight=0) == []


def test_inter_arrival_is_in_minutes_whatever_the_rounding():
    counts = counts_of([[10]] * 20 + [[1]] * 100, bucket_seconds=300)
    assert paper_change_points(counts, Settings())["score"].tolist() == pytest.approx([5 - 0.5])


def test_a_silence_goes_to_the_quieter_side():
    assert cuts(counts_of([[50]] * 10 + [[0]] * 5 + [[1]] * 100), alpha=0.1) == [10]


def test_alpha_is_a_share_of_the_whole_data_set():
    table = np.random.default_rng(0).poisson(1.0, (400, 6))
    found = cuts(counts_of(table), alpha=0.07, delta=0)
    sizes = np.add.reduceat(table.sum(axis=1), [0, *found])
    assert len(found) > 6
    assert sizes.min() >= 0.07 * table.sum()


def test_only_the_given_types_are_looked_at():
    counts = counts_of([[5, 5, 0]] * 30 + [[5, 5, 9]] * 30)
    assert cuts(counts) == [30]
    assert cuts(counts, types=np.array([0, 1])) == []


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("table", [np.zeros((0, 0)), np.zeros((3, 2)), [[1]], [[7, 2]]])
def test_too_little_data_has_no_change_point(table, metric):
    assert cuts(counts_of(table), metric=metric) == []


def test_topology_finds_a_local_fault_and_adds_little_else(tmp_path):
    rng = np.random.default_rng(0)
    sources = [f"r{n}" for n in range(40)]
    table = rng.poisson(5.0, (600, 40))
    table[200:260, 7] += rng.poisson(8.0, 60)
    counts = counts_of(table, sources)
    edges = tmp_path / "edges.csv"
    edges.write_text("".join(f"r{n},r{n + 1}\n" for n in range(39)))
    assert cuts(counts, alpha=0.05) == []
    found = cuts(counts, topology={"edges": str(edges)}, alpha=0.05)
    assert all(min(abs(cut - true) for cut in found) <= 2 for true in (200, 260))
    assert len(found) <= 6
