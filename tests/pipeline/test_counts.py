"""The counts that are put together from days equal those of the messages themselves."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from cdlda_pipeline.changepoints import find_change_points
from cdlda_pipeline.counts import Counts
from cdlda_pipeline.stages import activity, day_shapes
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.homes import DAYS, chatter, fault, refit, write_days, write_log


@pytest.mark.parametrize("pairs", [[], ["rounding=10s"], ["templates.mute_sources=edge2"]])
def test_window_counts_are_the_messages_counted(tmp_path, monkeypatch, pairs):
    monkeypatch.setattr(day_shapes, "BATCH_ROWS", 100)
    logs, home = write_days(tmp_path / "logs", [DAYS[0], DAYS[1], DAYS[3]]), Home(tmp_path / "home")
    write_log(logs / "twice.log", 2 * chatter(DAYS[1])[100:400] + fault("heat", f"{DAYS[0]} 23:50"))
    window = refit(home, logs, *pairs)
    counts, messages = window.counts, read_table(home, "messages")
    heard = messages[~messages["source"].isin(home.settings.templates.mute_sources)]
    buckets = heard["timestamp"].dt.floor(f"{counts.bucket_seconds}s")
    expected = heard.groupby([buckets, "source", "template"])["count"].sum()

    cells = counts.matrix.tocoo()
    types = counts.types.iloc[cells.col]
    places = zip(counts.times(cells.row), types["source"], types["template"], strict=True)
    assert list(zip(places, cells.data, strict=True)) == list(expected.items())
    assert (cells.row.min(), cells.row.max()) == (0, counts.n_buckets - 1)
    assert (counts.matrix.dtype, counts.matrix.indices.dtype) == (np.int32, np.int32)
    worst = heard.groupby(["source", "template"])["severity"].min().fillna(-1)
    assert list(counts.types["severity"]) == list(worst)
    assert window.episodes.fact("muted") == len(messages) - len(heard)


def test_days_find_the_change_points_of_the_whole_and_none_at_midnight(tmp_path):
    logs, home = write_days(tmp_path / "logs"), Home(tmp_path / "home")
    write_log(logs / "night.log", fault("memory", f"{DAYS[1]} 23:30", minutes=60))
    counts = refit(home, logs).counts
    points = read_table(home, "change_points")
    pd.testing.assert_frame_equal(points, find_change_points(counts, home.settings))
    times = set(points["timestamp"].dt.strftime("%H:%M"))
    assert {"23:30", "00:30"} <= times
    assert "00:00" not in times


def test_activity_is_bounded_and_keeps_the_burst(monkeypatch):
    monkeypatch.setattr(activity, "MOST_CELLS", 1000)
    dense = np.random.default_rng(0).poisson(1.0, (900, 40)).astype(np.int32)
    dense[450:460, 17] += 50
    types = pd.DataFrame({"source": "a", "template": [f"t{n}" for n in range(40)], "severity": -1})
    table = activity.type_activity_table(Counts(0, 60, sparse.csr_array(dense), types))
    assert len(table) <= 1000
    assert table.loc[table["template"] == "t17", "messages"].sum() == dense[:, 17].sum()
