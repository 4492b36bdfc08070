"""The table of incidents that ends a run."""

from collections.abc import Iterable, Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .text import terminal_safe
from .wording import counted, duration, moment

MOST_ROWS = 25
_PIPE_WIDTH = 1000
_FIGURES = {"Event", "Lasted", "Messages", "Share"}


def print_incidents(events: pd.DataFrame, occurrences: pd.DataFrame, console: Console) -> None:
    """Print the strongest incidents in order of time, and say what was left out.

    Takes the `events` and `event_occurrences` tables; `is_new` is marked where it is given.
    """
    incidents = occurrences[occurrences["role"] == "incident"]
    routine = int((events["role"] == "routine").sum())
    aside = f" Not listed: {counted(routine, 'routine event')}." if routine else ""
    if incidents.empty:
        console.print(Text(f"No incidents.{aside}"))
        return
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
    summary = f"{counted(len(incidents), 'incident')} of "
    summary += counted(incidents["event_id"].nunique(), "event")
    summary += f"; these are the {len(shown)} strongest." if len(shown) < len(incidents) else "."
    legend = " * marks a new one." if "is_new" in shown and shown["is_new"].any() else ""
    console.print(Text(summary + legend + aside))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], console: Console) -> None:
    """Print cells as plain text: neither control codes nor rich's markup in them take effect."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        is_figure = heading in _FIGURES
        table.add_column(
            heading,
            justify="right" if is_figure else "left",
            no_wrap=is_figure or heading.endswith("(UTC)"),
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(terminal_safe(cell)) for cell in row))
    if console.is_terminal:
        console.print(table)
        return
    # A file or a pipe has no width of its own, and a row on one line can be searched for.
    pipe = Console(file=console.file, width=_PIPE_WIDTH)
    for line in pipe.render_lines(table, pad=False):
        pipe.out("".join(segment.text for segment in line).rstrip())
