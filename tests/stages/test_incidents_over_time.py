"""In a home, incidents and families keep their ids and labels, and cross the edges of days."""

from dataclasses import fields

import pandas as pd

from cdlda_pipeline import Result, find_events, read_logs
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.labels import change_label, unplaced_labels
from cdlda_pipeline.store.publishing import publish, stage_relabelled, staging
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.homes import incidents, refit, write_log
from tests.stories import HOUR, chatter, link, second_of, time_of

DAY = 24 * HOUR
CHATTER = chatter(["r1", "r2", "r3", "r4"], 72, per_hour=2)


class Site:
    """A home, and a network whose logs reach it a stretch at a time."""

    def __init__(self, folder, rows):
        self.logs, self.home, self._rows = folder / "logs", Home(folder / "home"), rows + CHATTER

    def write(self, start, end):
        rows = [(time_of(at), *rest) for at, *rest in self._rows if start <= at < end]
        write_log(self.logs / f"{start}.log", rows)

    def receive(self, start, end, *settings):
        self.write(start, end)
        refit(self.home, self.logs, *settings)
        return incidents(self.home)

    def condition_ends(self, incident_id):
        own = read_table(self.home, "conditions").query(f"incident_id == {incident_id}")
        return sorted(own["end"].map(second_of))


def fan(source, start, end):
    texts = ("%ENV-2-FAN: Fan 2 is down", "%ENV-5-FAN: Fan 2 is up")
    return [(start, source, texts[0]), (end, source, texts[1])]


def test_ids_and_labels_last_through_growth_earlier_days_and_a_prune(tmp_path):
    midnight = link("r1", "r2", 1, 2 * DAY - 600, 2 * DAY + 600)
    earlier = fan("r3", HOUR, HOUR + 300) + link("r3", "r4", 2, 5 * HOUR, 5 * HOUR + 90)
    site = Site(tmp_path, midnight + earlier)
    home = site.home
    [first] = site.receive(DAY, 2 * DAY).itertuples()
    assert (first.state, first.family_is_new) == ("open", True)
    change_label(home, first.family_id, "family", label="Fibre cut", note="Call the crew")

    site.write(0, DAY)
    heat, cut, grown = site.receive(2 * DAY, 3 * DAY).itertuples()
    ids = [(each.incident_id, each.family_id, each.event_id) for each in (first, grown)]
    assert ids[0] == ids[1]
    assert (grown.state, grown.messages, grown.family_is_new) == ("cleared", 12, False)
    assert site.condition_ends(grown.incident_id) == [2 * DAY + s for s in (600, 600, 605, 605)]
    assert heat.family_id != cut.family_id == first.family_id
    assert len({heat.incident_id, cut.incident_id, grown.incident_id}) == 3
    family = read_table(home, "families").set_index("family_id").loc[first.family_id]
    assert family[["label", "note", "incidents"]].tolist() == ["Fibre cut", "Call the crew", 2]

    change_label(home, heat.family_id, "family", label="Fan")
    change_label(home, first.family_id, "family", role="routine")
    change_label(home, grown.event_id, label="North ring", role="incident")
    with staging(home) as staged:
        stage_relabelled(home, staged)
        publish(home, staged)
    events = read_table(home, "events").set_index("event_id")[["label", "role"]]
    assert events.loc[cut.event_id].tolist() == ["Fibre cut", "routine"]
    assert events.loc[grown.event_id].tolist() == ["North ring", "incident"]

    Days(home, home.settings).spool.prune(time_of(DAY).date())
    refit(home, site.logs)
    [left] = incidents(home).itertuples()
    assert (left.incident_id, left.family_id, left.event_id) == ids[0]
    assert set(read_table(home, "conditions")["incident_id"]) == {left.incident_id}
    assert list(map(str, unplaced_labels(home, "family").values())) == ["Fan"]


def test_incidents_are_followed_beyond_the_edge_of_the_window(tmp_path):
    """One is cleared in the next window, and one on a day that no window holds."""
    rows = link("r1", "r2", 1, 20 * HOUR, 2 * DAY + HOUR) + link(
        "r3", "r4", 2, 22 * HOUR, DAY + HOUR
    )
    site = Site(tmp_path, rows + link("r3", "r4", 2, HOUR, HOUR + 60))
    before = site.receive(0, DAY, "window.days=1")
    assert before["state"].tolist() == ["cleared", "open", "open"]
    after = site.receive(DAY, 3 * DAY)
    same = ["incident_id", "family_id", "event_id", "start", "root_source", "root_object"]
    pd.testing.assert_frame_equal(before[same], after[same])
    assert set(after["state"]) == {"cleared"}
    for incident, up in zip(
        after.itertuples(), (HOUR + 60, 2 * DAY + HOUR, DAY + HOUR), strict=True
    ):
        assert site.condition_ends(incident.incident_id) == [up, up, up + 5, up + 5]
        assert second_of(incident.end) == up + 6
    assert len(read_table(site.home, "conditions")) == 12


def test_the_library_gives_the_same_faults(tmp_path):
    site = Site(tmp_path, link("r1", "r2", 1, DAY - 60, DAY + 60) + fan("r3", HOUR, HOUR + 300))
    assert len(site.receive(0, 2 * DAY)) == 2
    result = find_events(read_logs(site.logs).messages)
    for each in fields(Result):
        table = getattr(result, each.name).reset_index(drop=True)
        stored = read_table(site.home, each.name)[list(table.columns)]
        pd.testing.assert_frame_equal(table, stored, check_dtype=False, obj=each.name)
