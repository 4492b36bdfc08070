"""`cdlda detect`: name the known events in fresh logs, and the bursts that none explains."""

import argparse
import json

import pandas as pd
from rich.console import Console

from ..events import Findings
from ..ingest import find_files
from ..report.terminal import print_incidents
from ..settings import Settings
from ..stages.detection import FREE_SETTINGS, detect
from .options import add_home_option, add_settings_options, home_from, settings_from
from .session import tell, working
from .totals import tell_lines, tell_notes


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
        findings, files = detect(home, find_files(arguments.paths), settings)
    _tell_ignored(settings, home.settings)
    tell_lines(files)
    tell_notes(files)
    if arguments.json:
        print(json.dumps(_occurrences(findings), indent=2))
        return 0
    events, occurrences, console = findings.events, findings.occurrences, Console()
    known = occurrences["event_id"].isin(events.loc[events["known"], "event_id"])
    print("Known events")
    print_incidents(events[events["known"]], occurrences[known], console)
    print("\nBursts that no known event explains (their numbers are not the home's)")
    print_incidents(events[~events["known"]], occurrences[~known], console)
    return 0


def _tell_ignored(given: Settings, remembered: Settings) -> None:
    changed = [name for name, value in given if value != getattr(remembered, name)]
    if ignored := [name for name in changed if name not in FREE_SETTINGS]:
        tell(f"Ignored, since only `cdlda run` can change the model: {', '.join(ignored)}.")


def _occurrences(findings: Findings) -> list[object]:
    events = findings.events[["event_id", "label", "known", "last_seen"]]
    table = findings.occurrences.merge(events, on="event_id").drop(columns="occurrence_id")
    table["event_id"] = table["event_id"].astype(pd.Int64Dtype()).where(table["known"])
    return list(json.loads(table.to_json(orient="records", date_format="iso", date_unit="s")))
