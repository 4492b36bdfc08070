from contextlib import closing

import duckdb
import pytest

from cdlda_pipeline.cli.main import main
from cdlda_pipeline.report.html import refresh_report
from cdlda_pipeline.store import Home
from cdlda_pipeline.watch.journal import Journal
from cdlda_pipeline.watch.notices import trial
from tests.report.warehouse import add_cause_and_recovery, make_warehouse


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path / "home")
    home.create()
    make_warehouse(home.warehouse_path, hostile="[/x]\x1b[2J").close()
    return home


@pytest.fixture
def cdlda(home, capsys):
    def run(*words):
        status = main([*map(str, words), "--home", str(home.path)])
        return status, *capsys.readouterr()

    return run


def test_show_gives_signature_sources_occurrences_and_lines(cdlda):
    status, out, _ = cdlda("show", 1)
    assert status == 0
    for part in ("BGP down on edge2", "ticket 7", "98%", "2024-03-01 01:00", "Most severe line"):
        assert part in out
    assert "2024-03-01 05:00:03  edge1" in out
    assert " \n" not in out


@pytest.mark.parametrize(
    "time", ["2024-03-01T05:00", "2024-03-01 05:00:59", "2024-03-01T06:00+01:00"]
)
def test_show_at_prints_every_line_with_its_place(cdlda, time):
    status, out, _ = cdlda("show", 1, "--at", time)
    assert (status, len(out.splitlines())) == (0, 42)
    assert ".log:106: Mar 01 05:00:03 edge1 %BGP" in out.splitlines()[0]


@pytest.mark.parametrize(
    "words",
    [
        ("show", 2),
        ("show", 2, "--at", "2024-03-01T08:20"),
        ("show", "--incident", 16),
        ("show", "--family", 22),
        ("explain", "--source", "core2[/x]\x1b[2J", "--at", "2024-03-01T09:30"),
    ],
)
def test_show_prints_no_control_code(cdlda, words):
    _, out, _ = cdlda(*words)
    assert "\x1b" not in out
    assert "failed[/x]\\x1b[2J" in out


def in_order(text, *parts):
    for part in parts:
        assert part in text
        text = text.partition(part)[2]


def change(home, query):
    with duckdb.connect(home.warehouse_path) as connection:
        connection.execute(query)


def test_an_incident_is_told_from_its_cause_to_its_recovery(cdlda, home):
    add_cause_and_recovery(duckdb.connect(home.warehouse_path)).close()
    status, out, _ = cdlda("show", "--incident", 14)
    assert status == 0
    in_order(
        " ".join(out.split()),
        "Incident 14 (cleared): Link edge1 - edge2 down",
        "edge1 Gi0/1: it logged first",
        "21, Link down; seen 1 time before, last on 2024-03-01 01:00",
        "05:00:01 Likely cause, on edge1 /logs/net.log:900:",
        "05:00:10 edge2 joins in",
        "05:00:49 edge2 10.0.0.1 recovers",
        "05:00:55 edge1 Gi0/1 recovers; all clear /logs/net.log:901:",
        "edge1 Gi0/1 05:00:03 05:00:55 .#####################..",
        "edge2 10.0.0.1 05:00:10 05:00:49 ....####....########....",
    )


def test_at_takes_the_minute_in_which_an_incident_began(cdlda, home):
    change(home, "update event_occurrences set start = start + interval 3 seconds")
    assert len(cdlda("show", 1, "--at", "2024-03-01T05:00")[1].splitlines()) == 42


def test_an_open_incident_says_so(cdlda):
    in_order(cdlda("show", "--incident", 16)[1], "(open)", "Still open", "not yet")


@pytest.mark.parametrize(
    "words", [("--incident", 11, "--lines"), ("--family", 21, "--at", "2024-03-01T01:00")]
)
def test_every_line_of_an_incident(cdlda, words):
    assert cdlda("show", *words)[1] == cdlda("show", 1, "--at", "2024-03-01T01:00")[1] != ""


def test_a_family_has_its_signature_places_and_history(cdlda):
    in_order(
        " ".join(cdlda("show", "--family", 21)[1].split()),
        "Family 21 (incident): Link down call the carrier 2 incidents, none open",
        "usually clears in 56 s",
        "98%",
        "2 edge1",
        "01:00 11 cleared",
        "05:00 14 cleared",
    )


@pytest.mark.parametrize(
    ("source", "time", "parts"),
    [
        ("EDGE2", "05:00:30", ["Incident 14", "raised 3 conditions", "edge2 took part, with 40"]),
        ("edge1", "00:58", ["began 2 minutes later", "Incident 11", "rates", "is its root"]),
        ("core1", "02:00", ["no incident", "routine, like a job", "label 3 --role incident"]),
        ("core1", "09:00", ["no incident", "chatter", "ntpd", "No setting", "export rejects"]),
        ("edge1", "03:30", ["logged nothing", "01:00:55", "05:00:03", "nearest incident is 14"]),
    ],
)
def test_explain(cdlda, source, time, parts):
    status, out, _ = cdlda("explain", "--source", source, "--at", f"2024-03-01T{time}")
    assert status == 0
    in_order(out, *parts)


@pytest.mark.parametrize(
    ("settings", "parts"),
    [
        (
            "{}",
            ["1 condition, as is this source's habit", "trouble, but too little", "sensitivity=2"],
        ),
        ('{"sensitivity": 0.5}', ["sensitivity=1"]),
        ('{"method": "paper"}', ["paper.eta"]),
        ('{"templates": {"mute_sources": ["edge*"]}}', ["muted", "templates.mute"]),
    ],
)
def test_explain_names_the_setting_that_kept_a_fault_out(cdlda, home, settings, parts):
    change(home, "delete from event_occurrences where event_id = 1")
    change(home, f"update facts set value = '{settings}' where key = 'settings'")
    in_order(cdlda("explain", "--source", "edge1", "--at", "2024-03-01T05:00")[1], *parts)


def test_explain_names_the_label_that_kept_a_fault_out(cdlda, home):
    for table in ("events", "event_occurrences"):
        change(home, f"update main.{table} set role = 'routine' where event_id = 1")
    out = cdlda("explain", "--source", "edge1", "--at", "2024-03-01T05:00")[1]
    in_order(out, "routine, by your label", "cdlda label 1 --role incident")


def test_show_bears_an_event_without_occurrences(cdlda):
    assert "0 occurrences" in cdlda("show", 4)[1]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("show", 10**30), "There is no event"),
        (("show", 1, "--at", "2024-03-01T04:00"), "ran from 2024-03-01 05:00 to"),
        (("show", 4, "--at", "2024-03-01T04:00"), "has no occurrences"),
        (("show", "--incident", 1), "There is no incident 1."),
        (("show", "--family", 1), "There is no family 1."),
        (("explain", "--source", "edge1.net", "--at", "2024-03-01"), "Did you mean edge1?"),
        (("explain", "--source", "edge1", "--at", "2025-03-01"), "run from 2024-03-01 to"),
        (("report", "--output", "."), "is not a file"),
    ],
)
def test_mistakes_are_explained(cdlda, words, said):
    status, out, err = cdlda(*words)
    assert (status, out) == (2, "")
    assert said in err


def test_a_bare_id_is_said_to_be_an_events(cdlda):
    assert "--incident" in cdlda("show", 1)[2]
    assert cdlda("show", "--incident", 14)[2] == ""


def test_an_incident_that_only_the_watcher_has_seen_is_not_denied(cdlda, home):
    told = trial().model_copy(update={"incident_id": 99, "summary": "edge9 down\x1b[2J"})
    with closing(Journal(home)) as journal:
        journal.tell([told], [])
    status, _, err = cdlda("show", "--incident", 99)
    assert status == 2
    assert "only to the watcher: edge9 down\\x1b[2J" in err
    assert "There is no incident 98." in cdlda("show", "--incident", 98)[2]


def test_report_prints_where_it_wrote(cdlda, home, tmp_path):
    assert cdlda("report")[1] == f"{home.report_path}\n"
    output = tmp_path / "mail" / "today.html"
    assert cdlda("report", "--output", output)[0] == 0
    assert output.read_bytes() == home.report_path.read_bytes()


def test_report_does_not_overwrite_the_warehouse(cdlda, home):
    assert cdlda("report", "--output", home.warehouse_path)[0] == 2
    assert cdlda("show", 1)[0] == 0


def test_the_report_is_refreshed_only_for_another_warehouse(home):
    assert [refresh_report(home), refresh_report(home)] == [True, False]
    home.warehouse_path.unlink()
    make_warehouse(home.warehouse_path, incidents=False).close()
    assert refresh_report(home)
    assert "No incidents in 213 lines" in home.report_path.read_text()
