"""`cdlda prune`: remove old days on purpose."""

import argparse
from datetime import date

from ..report.wording import counted
from ..stages.days import Days
from ..stages.publishing import sweep
from ..stages.settling import unsettle
from ..store import Home
from ..store.atomic import remove
from .options import add_home_option, day, home_from
from .session import dagster_layer, turn, working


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
    with turn(home), working("Pruning"):
        before = Days(home, home.settings)
        before.spool.prune(first)
        days = Days(home, home.settings)
        unsettle(days)
        days_went = len(days.pieces) < len(before.pieces) or bool(_outputs_before(home, first))
        dagster_layer("forgetting").forget_before(days, first, days_went=days_went)
        if days.held():
            dagster_layer("launch").materialize(days, days.held())
        else:
            _withdraw_results(home)
    removed = counted(len(before.pieces) - len(days.pieces), "day")
    print(f"Removed {removed} before {first}, and kept {len(days.pieces):,}.")
    return 0


def _outputs_before(home: Home, first: date) -> list[str]:
    """What a prune that was killed has left."""
    return [folder.name for folder in home.days_path.glob("*") if folder.name < str(first)]


def _withdraw_results(home: Home) -> None:
    with home.lock("warehouse"):
        for path in (home.warehouse_path, home.report_path, home.checks_path):
            remove(path)
    sweep(home)
