"""`cdlda show`: print an incident, a family or an event, or the raw lines of one occurrence."""

import argparse
from collections.abc import Sequence
from contextlib import closing
from datetime import datetime

from duckdb import DuckDBPyConnection
from rich.console import Console

from ..errors import InputError
from ..report.events import OccurrenceDetail, read_events, read_occurrences
from ..report.evidence import read_evidence
from ..report.families import read_families
from ..report.story import read_stories
from ..report.terminal_event import located, print_event, print_evidence
from ..report.terminal_incident import print_family, print_story
from ..report.wording import moment
from ..store import Home
from ..store.lines import all_lines
from ..watch.journal import Journal
from .options import add_home_option, home_from, utc_time
from .session import tell

_SHARES = 20
_NAMED_SOURCES = 8
# For each kind of id: the table that has them all, and the one in which to look them up.
_TABLES = {
    "event": ("events", "events"),
    "family": ("families", "families"),
    "incident": ("event_occurrences", "incident_timeline"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "event",
        type=int,
        metavar="ID",
        help="with neither flag, the id of an event: one family in one place",
    )
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--incident", action="store_true", help="the id is an incident's")
    kinds.add_argument("--family", action="store_true", help="the id is a family's")
    parser.add_argument(
        "--lines",
        action="store_true",
        help="print all raw lines of the incident, or of the latest occurrence",
    )
    parser.add_argument(
        "--at",
        type=utc_time,
        metavar="TIME",
        help="print the raw lines of the occurrence at this time, such as 2024-03-31T14:05 (UTC)",
    )
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print what the id names, or the lines."""
    home = home_from(arguments)
    home.require()
    kind = "incident" if arguments.incident else "family" if arguments.family else "event"
    number = arguments.event
    with home.in_use(), home.connect() as connection:
        _require(home, connection, kind, number)
        occurrences = _occurrences(connection, kind, number)
        if not (arguments.at or arguments.lines):
            _print(connection, kind, number, occurrences)
            if kind == "event":  # a run prints the other two kinds of id, and not this one
                tell(f"This was event {number}. Other ids need --incident or --family.")
            return 0
        name = f"{kind.title()} {number}"
        for chosen in _chosen(name, occurrences, arguments.at):
            tell(f"{name}, {moment(chosen.start)} to {moment(chosen.end)} UTC:")
            for text in located(all_lines(connection, chosen.occurrence_id)):
                print(text)
    return 0


def _require(home: Home, connection: DuckDBPyConnection, kind: str, number: int) -> None:
    table, listing = _TABLES[kind]
    if (number,) in connection.execute(f"select {kind}_id from {table}").fetchall():
        return
    if kind == "incident" and (summary := _watchers_summary(home, number)):
        raise InputError(
            f"Incident {number} is known only to the watcher: {summary}\n"
            "Its story can be shown once a run has found it too. `cdlda run` reads the new lines."
        )
    raise InputError(f"There is no {kind} {number}. `cdlda export {listing}` lists them.")


def _watchers_summary(home: Home, incident_id: int) -> str | None:
    if not Journal.exists(home):
        return None
    with closing(Journal(home, read_only=True)) as journal:
        told = journal.told().values()
    return next((each.summary for each in told if each.incident_id == incident_id), None)


def _occurrences(connection: DuckDBPyConnection, kind: str, number: int) -> list[OccurrenceDetail]:
    """In order of time."""
    query = f"select occurrence_id from event_occurrences where {kind}_id = ?"
    ids = [each for (each,) in connection.execute(query, [number]).fetchall()]
    return sorted(read_occurrences(connection, ids, _NAMED_SOURCES), key=lambda each: each.start)


def _print(
    connection: DuckDBPyConnection, kind: str, number: int, occurrences: list[OccurrenceDetail]
) -> None:
    console, latest = Console(), [each.occurrence_id for each in occurrences[-1:]]
    if kind == "incident":
        [story] = read_stories(connection, occurrences[-1:], latest).values()
        print_story(occurrences[-1], story, console)
    elif kind == "family":
        print_family(read_families(connection, [number], _SHARES)[0], occurrences, console)
    else:
        print_event(read_events(connection, [number], _SHARES)[0], occurrences, console)
        for evidence in read_evidence(connection, latest).values():
            print_evidence(occurrences[-1], evidence, console)


def _chosen(
    name: str, occurrences: Sequence[OccurrenceDetail], time: datetime | None
) -> Sequence[OccurrenceDetail]:
    """The latest, or those at this time: a family may strike in two places at once."""
    if not occurrences:
        raise InputError(f"{name} has no occurrences, so there are no lines to print.")
    if not time:
        return occurrences[-1:]
    if found := [each for each in occurrences if each.start <= time < each.end]:
        return found
    # A time given to the minute also means an occurrence that began later in that minute.
    if found := [each for each in occurrences if each.start.replace(second=0) == time]:
        return found
    nearest = min(occurrences, key=lambda each: max(each.start - time, time - each.end))
    raise InputError(
        f"{name} was not on at {time.isoformat()}. Its nearest occurrence "
        f"ran from {moment(nearest.start)} to {moment(nearest.end)} UTC."
    )
