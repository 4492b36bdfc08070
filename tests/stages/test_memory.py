"""A home and the library run the same stages, so they give the same answers."""

from dataclasses import fields

import pandas as pd
import pytest

from cdlda_pipeline import Result, Settings, find_events, read_logs
from cdlda_pipeline.counts import round_messages
from cdlda_pipeline.stages import day_shapes
from cdlda_pipeline.stages.days import Day
from cdlda_pipeline.stages.memory import MemoryWindow
from cdlda_pipeline.stages.stage import stage
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.outputs import Parts, code_version
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.homes import DAYS, read_window, refit, write_days


def test_the_library_gives_the_tables_of_a_new_home(tmp_path):
    logs, home = write_days(tmp_path / "logs"), Home(tmp_path / "home")
    refit(home, logs)
    result = find_events(read_logs(logs).messages)
    for each in fields(Result):
        table = getattr(result, each.name)
        stored = read_table(home, each.name)[list(table.columns)]
        pd.testing.assert_frame_equal(table, stored, check_dtype=False, obj=each.name)


def asking_for(sources):
    """A daily stage that gives the messages of these sources."""

    def compute(day):
        types = day.counts().types
        wanted = types[types["source"].isin(sources)]
        return Parts({"found": day.messages(wanted, ["text", "count", "severity", "cleared"])})

    return stage(daily=True)(compute)


@pytest.mark.parametrize("sources", [["edge1", "edge2", "edge3"], ["edge2"], []])
def test_both_give_the_messages_of_the_types_that_a_stage_asks_for(tmp_path, monkeypatch, sources):
    monkeypatch.setattr(day_shapes, "BATCH_ROWS", 100)
    logs, asking = write_days(tmp_path / "logs", DAYS[:2]), asking_for(sources)
    window, messages = read_window(Home(tmp_path / "home"), logs), read_logs(logs).messages
    views = [Day(window.days, [day], day, window.settings) for day in window.dates]
    found = pd.concat([asking.compute(view).table("found") for view in views], ignore_index=True)
    in_memory = MemoryWindow(round_messages(messages), Settings(), messages).daily(asking, "found")
    assert len(found) == messages["source"].isin(sources).sum()
    pd.testing.assert_frame_equal(*(each.drop(columns="template") for each in (found, in_memory)))


def test_counts_alone_stand_for_their_messages(tmp_path):
    messages = read_logs(write_days(tmp_path / "logs")).messages
    found = MemoryWindow(round_messages(messages), Settings()).daily(asking_for(["edge2"]), "found")
    assert found["count"].sum() == (messages["source"] == "edge2").sum()
    assert found["text"].equals(found["template"])


def test_a_glob_of_source_that_matches_nothing_is_an_error():
    with pytest.raises(LookupError, match="moved/away"):
        code_version("api.py", "moved/away/*.py")
