import io
import unicodedata
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from rich.console import Console

from cdlda_pipeline.report import terminal, wording
from cdlda_pipeline.report.text import markdown_safe, spreadsheet_safe, terminal_safe
from tests.report.warehouse import make_crowded_warehouse, make_warehouse


@given(st.text(st.characters()))
def test_no_control_code_but_a_tab_reaches_the_terminal(text):
    assert all(each == "\t" or unicodedata.category(each) != "Cc" for each in terminal_safe(text))


def test_control_codes_are_spelled_out_and_other_text_is_kept():
    assert terminal_safe("\x1b[2J\x9b\u202eGrüße\\\n") == "\\x1b[2J\\x9b\\u202eGrüße\\\\n"


@given(st.text(" ab1<>[]()!*_`|#&;:\\~-", min_size=1).map(str.strip).filter(bool))
def test_markdown_shows_the_text_as_it_is(text):
    _, paragraph, _ = MarkdownIt().parse(markdown_safe(text))
    assert [(token.type, token.content) for token in paragraph.children] == [("text", text)]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\tx", "\rx", "  =1"])
def test_a_formula_becomes_text(text):
    assert spreadsheet_safe(text) == f"'{text}"


@pytest.mark.parametrize("separator", [";", "\t", "\n", "\r"])
@pytest.mark.parametrize("formula", ["=1+2", " @SUM(A1)", '"=1+2"', "\uff1d1"])
def test_a_formula_after_what_may_be_a_separator_becomes_text(separator, formula):
    assert spreadsheet_safe(f"a{separator}{formula}") == f"a{separator}'{formula}"


def test_other_cells_are_kept():
    assert [spreadsheet_safe(text) for text in ("", "a=1")] == ["", "a=1"]


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0, "0 s"), (90, "1 min 30 s"), (3600, "1 h"), (3659, "1 h"), (90_000, "1 d 1 h")],
)
def test_durations(seconds, words):
    assert wording.duration(timedelta(seconds=seconds)) == words


def printed(columns=slice(None), names=None, **contents):
    connection, console = make_warehouse(**contents), Console(file=io.StringIO(), width=160)
    events, occurrences = (connection.table(name).df() for name in ("events", "event_occurrences"))
    terminal.print_incidents(events, occurrences.loc[:, columns], console, names)
    return console.file.getvalue()


def test_each_incident_is_one_line_of_text_and_routine_is_only_counted():
    text = printed(hostile="[/bold]\x1b[2J", names={2: "Tray"})
    *_, first, second, third, totals = (" ".join(line.split()) for line in text.splitlines())
    assert first == "2024-03-01 01:00 11 cleared 21 new edge1 Gi0/1 Link edge1 - edge2 down"
    assert second == "2024-03-01 05:00 14 cleared 21 edge1 Gi0/1 Link edge1 - edge2 down"
    assert third.endswith("16 open 22 new core2[/bold]\\x1b[2J Tray: Fan stopped[/bold]\\x1b[2J")
    assert totals == "3 incidents in 2 families, 1 open. Not listed: 1 routine event."


def test_a_long_list_keeps_the_open_and_the_latest():
    connection, console = make_crowded_warehouse(), Console(file=io.StringIO())
    tables = [connection.table(name).df() for name in ("events", "event_occurrences")]
    terminal.print_incidents(*tables, console)
    _, _, *rows, totals = console.file.getvalue().splitlines()
    assert [int(row.split()[2]) for row in rows] == [2500, *range(4902, 5001)]
    assert "cdlda export incident_timeline" in totals


def test_without_roots_an_incident_is_told_by_its_event(monkeypatch):
    monkeypatch.setattr(terminal, "MOST_ROWS", 2)
    text = printed(columns=slice("previous_start"))
    assert "BGP down on edge2" in text
    assert "3 incidents of 2 events; these are the 2 strongest. * marks a new one." in text
    assert "Fan failed" not in text


def test_no_incidents():
    assert printed(incidents=False) == "No incidents.\n"


@pytest.mark.parametrize(("width", "lines_a_row"), [(60, 2), (200, 1)])
def test_a_narrow_terminal_gets_the_summary_in_a_line_of_its_own(width, lines_a_row):
    console = Console(file=io.StringIO(), width=width, force_terminal=True, color_system=None)
    summary = "Link leaf7 swp3 - spine3 swp7 down [/x] for 3 min"
    rows = [("2025-03-03 08:15:11", "leaf7 HundredGigE0/0/0/1", summary)] * 3
    terminal.print_table(["Start (UTC)", "Root", "Summary"], rows, console)
    _, _, *lines = console.file.getvalue().splitlines()
    assert len(lines) == 3 * lines_a_row
    assert sum(summary in line for line in lines) == 3
