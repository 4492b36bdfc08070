"""`cdlda detect`: name the faults in fresh logs, by the families and events of the home."""

import argparse
import json

import pandas as pd
from rich.console import Console

from ..ingest import find_files
from ..report.terminal import print_table
from ..report.wording import duration, moment, place
from ..settings import Settings
from ..stages.detection import detect
from ..stages.scoring import FREE_SETTINGS
from .options import add_home_option, add_settings_options, home_from, settings_from
from .session import tell, working
from .totals import tell_lines, tell_notes

_HEADINGS = ["Start (UTC)", "Lasted", "Family", "Event", "Label", "Root", "Summary"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("paths", nargs="+", metavar="PATH", help="files, folders or globs")
    parser.add_argument("--json", action="store_true", help="print the occurrences for programs")
    add_home_option(parser)
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Score the files against the published model."""
    home = home_from(arguments)
    settings = settings_from(arguments, home)
    with working("Scoring the files"):
        found, files = detect(home, find_files(arguments.paths), settings)
    tell_ignored(settings, home.settings)
    tell_lines(files)
    tell_notes(files)
    if arguments.json:
        rows = json.loads(found.to_json(orient="records", date_format="iso", date_unit="s"))
        print(json.dumps(rows, indent=2))
        return 0
    incidents = found[found["role"] == "incident"]
    is_new = incidents["family_is_new"] & ~incidents["known"]
    _print("Known events and families", incidents[~is_new])
    _print("\nBursts that no known event explains, and faults of a new kind", incidents[is_new])
    return 0


def tell_ignored(given: Settings, remembered: Settings) -> None:
    """Say which of the given settings have no effect on a published model."""
    changed = [name for name, value in given if value != getattr(remembered, name)]
    if ignored := [name for name in changed if name not in FREE_SETTINGS]:
        tell(f"Ignored, since only `cdlda run` can change the model: {', '.join(ignored)}.")


def _print(heading: str, incidents: pd.DataFrame) -> None:
    print(heading)
    rows = [
        (
            moment(row.start),
            duration(row.end - row.start),
            "new" if row.family_is_new else str(row.family_id),
            str(row.event_id) if row.known else "new",
            row.label,
            place(row.root_source, row.root_object),
            row.summary,
        )
        for row in incidents.itertuples()
    ]
    if rows:
        print_table(_HEADINGS, rows, Console())
    else:
        print("No incidents.")
