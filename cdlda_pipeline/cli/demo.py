"""`cdlda demo`: the pipeline on a simulated network, held against the faults planted in it."""

import argparse

from ..errors import InputError
from ..report.wording import counted
from ..simulate import score, simulate
from ..store import Home
from ..store.atomic import writing
from ..store.folder import DEMO_HOME
from ..store.tables import read_table
from .options import add_settings_options, settings_from
from .run import print_results, tell_totals, update
from .session import tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "--home", metavar="DIR", help=f"the folder for all state (default: {DEMO_HOME})"
    )
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Simulate, run, and score."""
    home, settings = Home(Home.named(arguments.home) or DEMO_HOME), settings_from(arguments)
    logs = home.path / "demo-logs"
    if home.inputs and not logs.exists():
        raise InputError(f"{home.path} holds real logs. Give the demo another --home.")
    home.create()
    simulation = simulate("demo", seed=0)
    if not logs.exists():
        with writing(logs) as folder:
            simulation.write(folder)
    tell(f"The logs of a simulated network are in {logs}.")
    tell_totals(home, update(home, [str(logs)], settings))
    tables = (
        read_table(home, name) for name in ("events", "event_signatures", "event_occurrences")
    )
    result = score(simulation.truth, *tables)
    print_results(home)
    print(
        f"Against the planted truth: found {result.found} of "
        f"{counted(result.found + result.missed, 'occurrence')}, with "
        f"{counted(result.false, 'false alarm')} "
        f"(F1 {result.f1:.2f}, signature distance {result.signature_tv:.3f})."
    )
    return 0
