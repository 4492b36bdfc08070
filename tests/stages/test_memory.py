"""A home and the library run the same stages, so they give the same answers."""

from dataclasses import fields

import pandas as pd
import pytest

from cdlda_pipeline import Result, Settings, find_events, read_logs
from cdlda_pipeline.counts import round_messages
from cdlda_pipeline.stages import day_shapes
from cdlda_pipeline.stages.memory import MemoryWindow
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.outputs import code_version
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.homes import read_window, refit, write_days


def test_the_library_gives_the_tables_of_a_new_home(tmp_path):
    logs, home = write_days(tmp_path / "logs"), Home(tmp_path / "home")
    refit(home, logs)
    result = find_events(read_logs(logs).messages)
    for each in fields(Result):
        table = getattr(result, each.name)
        stored = read_table(home, each.name)[list(table.columns)]
        pd.testing.assert_frame_equal(table, stored, check_dtype=False, obj=each.name)


@pytest.mark.parametrize("rows", [slice(None), slice(1, None, 3), slice(0)])
def test_both_give_the_messages_of_the_types_that_a_stage_asks_for(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(day_shapes, "BATCH_ROWS", 100)
    logs = write_days(tmp_path / "logs")
    window, messages = read_window(Home(tmp_path / "home"), logs), read_logs(logs).messages
    types, columns = window.counts.types[rows], ["text", "count", "severity", "cleared"]
    memory = MemoryWindow(round_messages(messages), Settings(), messages)
    found = window.messages(types, columns)
    assert len(found) == window.counts.per_type[rows].sum()
    pd.testing.assert_frame_equal(found, memory.messages(types, columns))


def test_counts_alone_stand_for_their_messages(tmp_path):
    counts = round_messages(read_logs(write_days(tmp_path / "logs")).messages)
    found = MemoryWindow(counts, Settings()).messages(
        counts.types[:2], ["text", "count", "severity"]
    )
    assert found["count"].sum() == counts.per_type[:2].sum()
    assert found["text"].equals(found["template"])


def test_a_glob_of_source_that_matches_nothing_is_an_error():
    with pytest.raises(LookupError, match="moved/away"):
        code_version("api.py", "moved/away/*.py")
