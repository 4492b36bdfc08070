"""`cdlda detect`: name the known events in fresh logs, and the bursts that none explains."""

import argparse
import json

import pandas as pd
from rich.console import Console

from ..events import Findings
from ..home.detection import detect
from ..ingest import find_files
from ..report.terminal import print_incidents
from .options import add_home_option, add_settings_options, home_from, settings_from
from .session import progress_bars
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
    with progress_bars():
        findings, files = detect(home, find_files(arguments.paths), settings_from(arguments, home))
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


def _occurrences(findings: Findings) -> list[object]:
    events = findings.events[["event_id", "label", "known", "last_seen"]]
    table = findings.occurrences.merge(events, on="event_id").drop(columns="occurrence_id")
    table["event_id"] = table["event_id"].astype(pd.Int64Dtype()).where(table["known"])
    return list(json.loads(table.to_json(orient="records", date_format="iso", date_unit="s")))
