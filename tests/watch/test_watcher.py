"""The whole watcher in one process, on a clock that the tests move."""

import io
import shutil
from dataclasses import replace

import pandas as pd
import pytest

from cdlda_pipeline.cli.main import main
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.labels import change_label
from cdlda_pipeline.store.tables import read_table
from cdlda_pipeline.watch.health import LOCK, health
from cdlda_pipeline.watch.journal import Journal
from cdlda_pipeline.watch.watcher import Watcher
from tests.pipeline.homes import refit
from tests.watch.receivers import receiving
from tests.watch.site import learned_site

HOUR = 3600


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    return learned_site(tmp_path_factory.mktemp("site"))


@pytest.fixture
def site(learned):
    """Each test leaves the home and its logs as it found them."""
    folder = learned.home.path.parent
    saved = shutil.copytree(folder, folder.with_name("saved"))
    yield learned
    shutil.rmtree(folder)
    saved.rename(folder)


class Watch:
    def __init__(self, site):
        self.site, self.now = site, site.lines["second"].iloc[0]

    def start(self):
        self._told, home = [], self.site.home
        self._watcher = Watcher(home, Journal(home), ["hook"], self._told.extend, lambda: self.now)
        return self.until(self.now)

    def write(self, second):
        with self.site.log.open("a") as log:
            log.writelines(self.site.between(self.now, second))
        self.now = second

    def until(self, second):
        """Write up to this time, and give what is told within some seconds."""
        self.write(second)
        self._watcher.step()
        self.write(second + 11)
        self._watcher.step()
        told, self._told[:] = list(self._told), []
        return told


def changes(notices):
    return [each.change for each in notices]


def test_a_fault_is_told_while_it_is_on_under_the_id_that_the_next_run_keeps(site):
    watch, (first, second, *_) = Watch(site), site.faults.itertuples()
    assert watch.start() == []
    [opened] = watch.until(first.first + 20)
    assert (opened.change, opened.state, opened.family_is_new) == ("opened", "open", False)
    assert opened.root_object == first.ports[opened.root_source]

    change_label(site.home, opened.family_id, "family", label="Shut", note="Ask who did it")
    site.log.rename(site.log.with_suffix(".1"))
    refit(site.home, site.log.parent)
    [cleared] = watch.until(first.last + 5)
    assert (cleared.change, cleared.incident_id) == ("cleared", opened.incident_id)
    assert (cleared.label, cleared.note) == ("Shut", "Ask who did it")

    watch.write(second.last + 600)
    [missed] = watch.start()
    assert (missed.change, missed.root_source in second.roots) == ("cleared", True)
    assert watch.start() == []
    refit(site.home, site.log.parent)
    found = read_table(site.home, "event_occurrences").set_index("incident_id")
    for each in (cleared, missed):
        row = found.loc[each.incident_id]
        assert (row["start"], row["end"], row["summary"]) == (each.start, each.end, each.summary)
    written = sum(len(path.read_text().splitlines()) for path in site.log.parent.iterdir())
    assert len(read_table(site.home, "messages")) == written
    with site.home.lock(LOCK):
        status = dict(health(site.home))
    assert status["Watcher"].startswith("running") and "hook: 3 messages" in status["Outbox"]


def test_the_first_start_tells_only_what_is_open_and_follows_it_past_the_stretch(site):
    fault = site.faults.iloc[1]
    lines = site.lines[site.lines["second"] < fault["repaired"] - 5]
    recovery = site.lines[site.lines["second"].between(fault["repaired"] - 5, fault["last"] + 1)]
    chatter = site.lines[site.lines["text"].str.contains("CRON")]
    chatter = chatter[chatter["second"] > fault["last"] + 1]
    back = fault["last"] + 7 * HOUR
    watch = Watch(replace(site, lines=pd.concat([lines, chatter, later(recovery, 7 * HOUR)])))
    watch.write(fault["first"] + 60)
    [opened] = watch.start()
    assert opened.root_source in fault["roots"]

    def about_it(notices):
        return changes(each for each in notices if each.incident_id == opened.incident_id)

    assert about_it(watch.until(back - 600) + watch.start()) == []
    assert about_it(watch.until(back + 5)) == ["cleared"]


def later(lines, seconds):
    def moved(text):
        priority, _, rest = text.partition(">")
        time, _, rest = rest.partition(" ")
        time = pd.Timestamp(time) + pd.Timedelta(seconds=seconds)
        return f"{priority}>{time.isoformat(timespec='milliseconds')} {rest}"

    return lines.assign(second=lines["second"] + seconds, text=lines["text"].map(moved))


def test_a_silent_source_is_blamed_but_not_when_all_input_stops(site):
    start = site.faults["last"].iloc[0] + 600
    lines = site.lines[site.lines["second"] < start + 2 * HOUR]
    is_lost = (lines["second"] > start) & lines["text"].str.contains(" ams1-core ")
    again = site.lines[site.lines["second"].between(start + 3 * HOUR, start + 3.1 * HOUR)]
    watch = Watch(replace(site, lines=pd.concat([lines[~is_lost], again])))
    watch.write(start)
    assert watch.start() == []
    [silence] = watch.until(start + 2 * HOUR)
    assert (silence.root_source, silence.state, silence.family_is_new) == (
        "ams1-core",
        "open",
        True,
    )
    assert changes(watch.until(start + 2.5 * HOUR)) == ["input_stopped"]
    assert watch.until(start + 2.8 * HOUR) + watch.start() == []
    assert sorted(changes(watch.until(start + 3.1 * HOUR))) == ["cleared", "input_resumed"]


def test_detect_names_a_link_fault_by_its_family_and_root(site, tmp_path, capsys):
    fault = site.faults.iloc[0]
    fresh = tmp_path / "fresh.log"
    fresh.write_text("".join(site.between(0, fault["last"] + 600)))
    assert main(["detect", str(fresh), "--home", str(site.home.path), "--json"]) == 0
    found = pd.read_json(io.StringIO(capsys.readouterr().out))
    [row] = found[found["role"] == "incident"].itertuples()
    assert row.root_object == fault["ports"][row.root_source] and row.root_object in row.summary
    families = read_table(site.home, "families").set_index("family_id")
    assert row.family_label == families.at[row.family_id, "label"]


def test_the_command_tests_its_channels_and_says_what_it_needs(tmp_path, capsys, monkeypatch):
    home = ["--home", str(tmp_path / "home")]
    assert main(["watch", "--test", *home]) == main(["watch", *home]) == 2
    errors = capsys.readouterr().err
    assert "No channel is set" in errors and "`cdlda run PATH" in errors
    with receiving() as receiver:
        monkeypatch.setenv("CDLDA_NOTIFY_ALERTMANAGER", receiver.url)
        assert main(["watch", "--test", f"--set=notify.webhook={receiver.url}", *home]) == 0
        receiver.answers = [(404, {})]
        assert main(["watch", "--test", *home]) == 1
    hook, [alert] = receiver.bodies
    assert (hook["change"], alert["labels"]["alertname"]) == ("test", "CdldaTest")
    assert "alertmanager: failed (HTTP 404)" in capsys.readouterr().out
    assert not Home(tmp_path / "home").exists
