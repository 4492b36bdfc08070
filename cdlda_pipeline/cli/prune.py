"""`cdlda prune`: remove old days on purpose."""

import argparse

from ..report.wording import counted
from ..stages.days import Days
from ..stages.publishing import sweep
from ..store import Home
from ..store.atomic import remove
from .options import add_home_option, day, home_from
from .session import dagster_layer, progress_bars, turn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "--before", type=day, required=True, metavar="DATE", help="the first UTC day to keep"
    )
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Forget the days, publish the results without them, and only then delete their files."""
    home, first = home_from(arguments), arguments.before
    home.require()
    with turn(home), progress_bars():
        before = Days(home, home.settings)
        before.spool.prune(first)
        days, launch = Days(home, home.settings), dagster_layer("launch")
        launch.forget_before(days, first)
        if days.held():
            launch.materialize(days, days.held())
        else:
            _withdraw_results(home)
    removed = counted(len(before.pieces) - len(days.pieces), "day")
    print(f"Removed {removed} before {first}, and kept {len(days.pieces):,}.")
    return 0


def _withdraw_results(home: Home) -> None:
    with home.lock("warehouse"):
        for path in (home.warehouse_path, home.report_path, home.checks_path):
            remove(path)
    sweep(home)
