"""`cdlda demo`: the pipeline on a simulated network, held against the faults planted in it."""

import argparse
import json
import os

from ..errors import InputError
from ..report.wording import counted
from ..simulate import score_incidents, simulate_network
from ..store import Home
from ..store.atomic import write_text, writing
from ..store.folder import DEMO_HOME
from ..store.tables import read_table
from .options import add_settings_options, settings_from
from .run import print_results, tell_next, tell_totals, update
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
    logs, truth = home.path / "demo-logs", home.path / "demo-faults.json"
    if home.inputs and not logs.exists():
        raise InputError(f"{home.path} holds real logs. Give the demo another --home.")
    home.create()
    if not logs.exists():
        network = simulate_network()
        write_text(truth, network.faults.to_json(orient="records", date_format="iso", indent=2))
        with writing(logs) as folder:
            network.write(folder)
    tell(f"The logs of a simulated network are in {logs}.")
    tell_totals(home, update(home, [str(logs)], settings))
    print_results(home)
    tell_next(home, os.path.relpath(home.path))
    if not truth.exists():
        tell(f"These logs are an earlier release's demo. Remove {home.path} to get today's.")
        return 0
    score = score_incidents(json.loads(truth.read_text()), read_table(home, "event_occurrences"))
    print(
        f"Against what was planted: found {score.faults - len(score.missed)} of "
        f"{counted(score.faults, 'fault')}, with {counted(len(score.false), 'false alarm')} "
        f"(F1 {score.f1:.2f}).\n"
        f"The root is the right device for {score.root:.0%} of them, and the right port for "
        f"{score.object:.0%} of those in a port.\n"
        f"The families agree with the kinds of fault at F1 {score.family:.2f}: this network mixes "
        "vendors, and each vendor's wording gets its own family."
    )
    return 0
