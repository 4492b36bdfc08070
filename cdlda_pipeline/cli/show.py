"""`cdlda show`: print an event, or the raw lines of one of its occurrences."""

import argparse
from collections.abc import Sequence
from datetime import UTC, datetime

from duckdb import DuckDBPyConnection
from rich.console import Console

from ..errors import InputError
from ..report.events import EventDetail, OccurrenceDetail, read_events, read_occurrences
from ..report.evidence import read_evidence
from ..report.terminal_event import located, print_event, print_evidence
from ..report.wording import moment
from ..store.lines import all_lines
from .options import add_home_option, home_from
from .session import tell

_SHARES = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("event", type=int, metavar="EVENT", help="the event's id")
    parser.add_argument(
        "--at",
        type=_time,
        metavar="TIME",
        help="print the raw lines of the occurrence at this time, such as 2024-03-31T14:05 (UTC)",
    )
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the event, or the lines."""
    home = home_from(arguments)
    home.require()
    with home.in_use(), home.connect() as connection:
        event, occurrences = _read(connection, arguments.event)
        if arguments.at:
            chosen = _occurrence_at(occurrences, arguments.at)
            tell(f"Event {event.event_id}, {moment(chosen.start)} to {moment(chosen.end)} UTC:")
            for text in located(all_lines(connection, chosen.occurrence_id)):
                print(text)
            return 0
        console = Console()
        print_event(event, occurrences, console)
        if occurrences:
            latest = max(occurrences, key=lambda occurrence: occurrence.start)
            [evidence] = read_evidence(connection, [latest.occurrence_id]).values()
            print_evidence(latest, evidence, console)
    return 0


def _time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no time such as 2024-03-31T14:05") from None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _read(
    connection: DuckDBPyConnection, event_id: int
) -> tuple[EventDetail, list[OccurrenceDetail]]:
    if (event_id,) not in connection.execute("select event_id from events").fetchall():
        raise InputError(f"There is no event {event_id}. `cdlda export events` lists them.")
    query = "select occurrence_id from event_occurrences where event_id = ?"
    ids = [each for (each,) in connection.execute(query, [event_id]).fetchall()]
    [event] = read_events(connection, [event_id], _SHARES)
    return event, read_occurrences(connection, ids, sources=1)


def _occurrence_at(occurrences: Sequence[OccurrenceDetail], time: datetime) -> OccurrenceDetail:
    if not occurrences:
        raise InputError("This event has no occurrences, so there are no lines to print.")
    for each in occurrences:
        if each.start <= time < each.end:
            return each
    nearest = min(occurrences, key=lambda each: max(each.start - time, time - each.end))
    raise InputError(
        f"Event {nearest.event_id} was not on at {time.isoformat()}. Its nearest occurrence "
        f"ran from {moment(nearest.start)} to {moment(nearest.end)} UTC."
    )
