"""`cdlda run`: read logs, materialize the asset graph, print the incidents."""

import argparse
import json
import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from rich.console import Console

from ..errors import InputError
from ..ingest import find_files
from ..report.events import given_names
from ..report.terminal import print_families, print_incidents
from ..report.wording import counted
from ..settings import Settings
from ..stages.days import Days
from ..stages.settling import is_settled
from ..store import Home
from ..store.check_log import recorded_checks
from ..store.folder import DEFAULT_HOME
from ..store.labels import unplaced_labels
from ..store.progress import task
from ..store.publishing import discard_stray_log
from ..store.reading import files_present
from ..store.tables import fetch, read_facts, read_table
from .options import add_home_option, add_settings_options, day, home_from, settings_from
from .reading import read_and_prepare
from .session import dagster_layer, progress_bars, tell, turn
from .totals import tell_lines, tell_notes


@dataclass(frozen=True)
class Work:
    """Which days' counts a run computed, and which it found up to date."""

    computed: list[date]
    reused: list[date]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "paths",
        nargs="*",
        metavar="PATH",
        help="files, folders or globs (default: all that earlier commands were given)",
    )
    for flag, name in (("--from", "first"), ("--to", "last")):
        parser.add_argument(
            flag, dest=name, type=day, metavar="DATE", help=f"the {name} UTC day to take in"
        )
    parser.add_argument("--json", action="store_true", help="print the totals as JSON instead")
    add_home_option(parser)
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Run the pipeline and print what it found."""
    first, last = arguments.first or date.min, arguments.last or date.max
    if first > last:
        raise InputError(f"--from {first} is after --to {last}.")
    home = home_for(arguments)
    work = update(home, arguments.paths, settings_from(arguments, home), first, last)
    tell_totals(home, work)
    if arguments.json:
        print(json.dumps(_summary(home, work), indent=2))
    else:
        print_results(home)
        tell_next(home, arguments.home)
    return 0


def home_for(arguments: argparse.Namespace) -> Home:
    """The home for these `paths`. Real logs go into the demo's home only if it is named."""
    if arguments.paths:
        with progress_bars():  # for a migration
            return Home(Home.named(arguments.home) or DEFAULT_HOME)
    return home_from(arguments)


def absolute(paths: Sequence[str]) -> list[str]:
    """Inputs as a home remembers them, to be found again from any folder."""
    return [os.path.abspath(os.path.expanduser(path)) for path in paths]


def update(
    home: Home,
    paths: Sequence[str],
    settings: Settings,
    first: date = date.min,
    last: date = date.max,
) -> Work:
    """Read these paths, or else the remembered ones, and bring the home up to date."""
    if not (paths or home.inputs or home.warehouse_path.exists()):
        raise InputError("Name the logs to read, as in `cdlda run /var/log/network`.")
    files = find_files(paths) if paths else files_present(home.inputs)
    home.create()
    with turn(home):
        read_and_prepare(home, files, settings)
        days = Days(home, settings)
        wanted = _wanted_days(days, first, last)
        computed = [each for each in wanted if not days.rounded(each).exists]
        with home.remembering(absolute(paths), settings), progress_bars():
            discard_stray_log(home)
            if not is_settled(days, wanted):
                with task("Finding the faults"):
                    dagster_layer("launch").materialize(days, wanted)
    return Work(computed, sorted(set(wanted) - set(computed)))


def _wanted_days(days: Days, first: date, last: date) -> list[date]:
    """The days of the range, and those that the window already holds."""
    if not days.pieces:
        raise InputError("The input holds no messages. `cdlda parse FILE` shows how one is read.")
    if not any(first <= each <= last for each in days.pieces):
        span = f"{min(days.pieces)} to {max(days.pieces)}"
        raise InputError(f"No message lies between --from and --to. The logs run from {span}.")
    return [each for each in days.pieces if first <= each <= last or days.is_held(each)]


def tell_totals(home: Home, work: Work) -> None:
    """Say where every line went, what was assumed, and which checks warn."""
    files = read_table(home, "files")
    tell_lines(files)
    if work.computed:
        tell_notes(files)
    if files["rejected"].any():
        tell("`cdlda export rejects` lists the rejected lines.")
    tell(f"{counted(len(work.computed), 'day')} computed, {len(work.reused):,} unchanged.")
    for record in recorded_checks(home):
        if not record.passed:
            tell(f"Warning from {record}")
    if unplaced := unplaced_labels(home):
        tell(
            f"{counted(len(unplaced), 'label')} kept for events that this model does not have. "
            "`cdlda export unplaced_labels` lists them."
        )


def print_results(home: Home) -> None:
    """The incidents, their families, and where the report is."""
    with home.in_use(), home.connect() as connection:
        tables = ("events", "event_occurrences", "families")
        events, occurrences, families = (fetch(connection, f"from {name}") for name in tables)
        names = given_names(connection)
    console = Console()
    print_incidents(events, occurrences, console, names)
    print_families(families, console)
    print(f"Report: {home.report_path}")


def tell_next(home: Home, named: str | None) -> None:
    """Give the command that shows the latest incident, with `--home` if the home was `named`."""
    occurrences = read_table(home, "event_occurrences")
    incidents = occurrences[occurrences["role"] == "incident"]
    if not incidents.empty:
        latest = incidents.sort_values("start")["incident_id"].iloc[-1]
        option = f" --home {shlex.quote(named)}" if named else ""
        tell(f"`cdlda show --incident {latest}{option}` tells an incident's story, with its lines.")


def _summary(home: Home, work: Work) -> dict[str, object]:
    facts = read_facts(home)
    return {
        **{name: int(facts[name]) for name in ("lines_read", "messages", "rejected")},
        "days_computed": [str(each) for each in work.computed],
        "days_reused": [str(each) for each in work.reused],
        "events": len(read_table(home, "events")),
        "occurrences": len(read_table(home, "event_occurrences")),
    }
