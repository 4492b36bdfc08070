"""The table of incidents that ends a run."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from .text import terminal_safe
from .wording import counted, duration, moment, place

MOST_ROWS = 100
_MOST_FAMILIES = 20
_PIPE_WIDTH = 1000
_NARROWEST_PROSE = 40  # characters; in fewer, a summary or a template takes three lines or more
_GAP = 2  # characters between two columns
_FIGURES = {"Event", "Incident", "Incidents", "Lasted", "Messages", "Share", "Times", "Usual"}
_UNBROKEN = {"Cleared", "Course", "Family", "Raised", "State"}


def print_incidents(
    events: pd.DataFrame,
    occurrences: pd.DataFrame,
    console: Console,
    names: Mapping[int, str] | None = None,
) -> None:
    """Print a line for each incident, in order of time, and say what was left out.

    Takes the `events` and `event_occurrences` tables. Where those have no roots and families, an
    incident is told by its event. `names` are the operator's, by event; they lead the summary.
    """
    incidents = occurrences[occurrences["role"] == "incident"].sort_values("start", kind="stable")
    routine = int((events["role"] == "routine").sum())
    aside = f" Not listed: {counted(routine, 'routine event')}." if routine else ""
    if incidents.empty:
        say(console, f"No incidents.{aside}")
    elif {"incident_id", "family_id", "summary"} <= set(incidents):
        say(console, _print_faults(incidents, names or {}, console) + aside)
    else:
        say(console, _print_occurrences(incidents, events, console) + aside)


def _print_faults(incidents: pd.DataFrame, names: Mapping[int, str], console: Console) -> str:
    is_open = incidents["state"] == "open"
    kept = is_open.reset_index(drop=True).sort_values(kind="stable").index[-MOST_ROWS:]
    rows = [
        (
            moment(row.start),
            str(row.incident_id),
            row.state,
            f"{row.family_id}{' new' if getattr(row, 'family_is_new', False) else ''}",
            place(row.root_source, row.root_object),
            f"{names[row.event_id]}: {row.summary}" if row.event_id in names else row.summary,
        )
        for row in incidents.iloc[sorted(kept)].itertuples()
    ]
    print_table(["Start (UTC)", "Incident", "State", "Family", "Root", "Summary"], rows, console)
    totals = (
        f"{counted(len(incidents), 'incident')} in "
        f"{counted(incidents['family_id'].nunique(), 'family')}, {is_open.sum() or 'none'} open."
    )
    if len(rows) < len(incidents):
        totals += f" These are {len(rows)}, the open and the latest;"
        totals += " `cdlda export incident_timeline` gives them all."
    return totals


def _print_occurrences(incidents: pd.DataFrame, events: pd.DataFrame, console: Console) -> str:
    labels = events.set_index("event_id")["label"]
    shown = incidents.nlargest(MOST_ROWS, "strength").sort_values(["start", "event_id"])
    rows = [
        (
            moment(row.start),
            duration(row.end - row.start),
            f"{row.event_id}{'*' if getattr(row, 'is_new', False) else ' '}",
            labels[row.event_id],
            row.top_source,
            f"{row.messages:,}",
        )
        for row in shown.itertuples()
    ]
    print_table(
        ["Start (UTC)", "Lasted", "Event", "Label", "Top source", "Messages"], rows, console
    )
    totals = f"{counted(len(incidents), 'incident')} of "
    totals += counted(incidents["event_id"].nunique(), "event")
    totals += f"; these are the {len(shown)} strongest." if len(shown) < len(incidents) else "."
    return totals + (" * marks a new one." if "is_new" in shown and shown["is_new"].any() else "")


def print_families(families: pd.DataFrame, console: Console) -> None:
    """Print what the numbers of the largest families stand for. Takes the `families` table."""
    faults = families[families["incidents"] > 0]
    if faults.empty:
        return
    shown = faults.nlargest(_MOST_FAMILIES, "incidents").sort_values("family_id")
    console.print()
    rows = [(str(row.family_id), f"{row.incidents:,}", row.label) for row in shown.itertuples()]
    print_table(["Family", "Incidents", "Label"], rows, console)
    if len(shown) < len(faults):
        say(console, f"These are the {len(shown)} largest; `cdlda export families` gives them all.")


def say(console: Console, text: str, style: str = "") -> None:
    """Print one line of plain text."""
    console.print(Text(terminal_safe(text), style), soft_wrap=True)


def print_title(console: Console, title: str, shown: int = 0, total: int = 0) -> None:
    """Print a heading, which says so if only some of the `total` are `shown` under it."""
    console.print()
    cut = f" (the first {shown} of {total:,})" if shown < total else ""
    say(console, title + cut, "bold")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], console: Console) -> None:
    """Print cells as plain text: neither control codes nor rich's markup in them take effect."""
    cells = [[Text(terminal_safe(cell)) for cell in row] for row in rows]
    table = _table(headings, cells)
    if not console.is_terminal:
        # A file or a pipe has no width of its own, and a row on one line can be searched for.
        for line in _unwrapped(table, console):
            console.out(line, highlight=False)
    elif not _print_stacked(headings, cells, console):
        console.print(table)


def _print_stacked(headings: Sequence[str], cells: list[list[Text]], console: Console) -> bool:
    """Put the last cell under each row, if it would wrap in a narrow column. Say if it was done."""
    if len(headings) < 2 or not cells:
        return False
    lines = _unwrapped(_table(headings[:-1], [row[:-1] for row in cells]), console)
    room = console.width - max(map(cell_len, lines)) - _GAP
    needed = min(max(row[-1].cell_len for row in cells), _NARROWEST_PROSE)
    if not -_GAP <= room < needed or headings[-1] in _FIGURES or len(lines) != len(cells) + 2:
        return False
    heading, rule, *leads = lines
    say(console, heading, "bold")
    say(console, rule)
    for lead, row in zip(leads, cells, strict=True):
        say(console, lead)
        console.print(Padding.indent(row[-1], 2 * _GAP))
    return True


def _table(headings: Sequence[str], cells: Iterable[Sequence[Text]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        is_figure = heading in _FIGURES
        table.add_column(
            heading,
            justify="right" if is_figure else "left",
            no_wrap=is_figure or heading in _UNBROKEN or heading.endswith("(UTC)"),
            overflow="fold",
        )
    for row in cells:
        table.add_row(*row)
    return table


def _unwrapped(table: Table, console: Console) -> list[str]:
    wide = Console(file=console.file, width=_PIPE_WIDTH)
    lines = wide.render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]
