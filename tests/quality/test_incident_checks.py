"""The checks of conditions, links, episodes and families fail once their tables are damaged."""

import pandas as pd
import pytest

from cdlda_pipeline.quality import incident_profiles, suites
from cdlda_pipeline.quality.validation import validate
from cdlda_pipeline.stages.day_stages import notable_lines
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.event_stages import family_model, incident_corpus
from cdlda_pipeline.stages.local_stages import conditions, links, local_episodes
from cdlda_pipeline.stages.window import Window
from tests.quality.logs import change_table, window_of
from tests.stories import HOUR, chatter, link, time_of


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    rows = sorted(chatter(["r1", "r2"], 3, per_hour=3) + link("r1", "r2", 1, HOUR, HOUR + 90))
    lines = [f"{time_of(at):%FT%TZ} {source} {text}" for at, source, text in rows]
    return window_of(tmp_path_factory.mktemp("checked"), lines).days


def twice(table):
    return pd.concat([table, table])


def verdict(name, days):
    window, profile = Window(Days(days.home, days.settings)), getattr(incident_profiles, name)
    figures = profile(window.days, window.held) if "days" in name else profile(window)
    return validate(getattr(suites, name.upper()), figures)


DAMAGES = [
    ("notable_lines_are_the_days", notable_lines, "lines", twice, "more notable lines"),
    (
        "notable_lines_are_the_days",
        notable_lines,
        "lines",
        lambda table: table.assign(timestamp=table["timestamp"] + pd.Timedelta(days=1)),
        "lie outside it",
    ),
    (
        "conditions_end_after_they_start",
        conditions,
        "conditions",
        lambda table: table.assign(end=table["start"] - 5),
        "lasts -5",
    ),
    ("links_join_two_sources", links, "links", twice, "r1 - r2 is listed 2 times"),
    ("links_join_two_sources", links, "links", lambda t: t.assign(peer="r1"), "leads back"),
    ("episodes_have_lines", local_episodes, "lines", lambda table: table[:0], "has no line"),
    ("episodes_have_lines", local_episodes, "episodes", lambda t: t.assign(root_source=""), "root"),
    (
        "no_message_in_two_incidents",
        incident_corpus,
        "sources",
        lambda table: twice(twice(table)),
        "r1 logged 15 messages",
    ),
    ("each_incident_has_one_family", family_model, "members", twice, "in 2 families"),
    ("each_incident_has_one_family", family_model, "members", lambda t: t[:0], "in 0 families"),
]


@pytest.mark.parametrize(
    ("name", "stage", "table", "damage", "said"), DAMAGES, ids=[each[-1] for each in DAMAGES]
)
def test_a_damaged_table_fails(home, name, stage, table, damage, said):
    window = Window(home)
    output = home.output(stage, window.held[0]) if stage.is_daily else window[stage]
    output.build()
    sound = output.path(table).read_bytes()
    assert verdict(name, home).passed
    change_table(output, table, damage)
    try:
        found = verdict(name, home)
    finally:
        output.path(table).write_bytes(sound)
    assert not found.passed
    assert said in found.detail
