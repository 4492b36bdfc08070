"""`cdlda compare`: CD-LDA against the paper's baselines, on the user's logs."""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from rich.console import Console

from ..baselines import compare
from ..counts import Counts
from ..errors import InputError
from ..ingest import find_files
from ..report.terminal import print_table
from ..report.wording import counted
from ..settings import Settings
from ..stages.days import Days
from ..stages.window import Window
from ..store import Home
from ..store.reading import read_files
from .options import add_home_option, add_settings_options, home_from, settings_from
from .session import tell, working


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="files, folders or globs (default: the home's)"
    )
    add_home_option(parser)
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the comparison's tables. No result in a home changes."""
    with working("Comparing"):
        if arguments.paths:
            settings = settings_from(arguments)
            counts = read_counts(arguments.paths, settings)
        else:
            home = home_from(arguments)
            home.require()
            settings = settings_from(arguments, home)
            with home.in_use():
                counts = Window(Days(home, settings)).counts
    console = Console()
    for title, table in (
        compare(counts, settings, lambda step: tell(f"{step} ...")).tables().items()
    ):
        console.print(f"\n{title}", style="bold", highlight=False)
        rows = ([_cell(value) for value in row] for row in table.itertuples(index=False))
        print_table([name.replace("_", " ") for name in table.columns], rows, console)
    return 0


def read_counts(paths: Sequence[str | Path], settings: Settings) -> Counts:
    """The counts that `cdlda run` would model, by way of a home that is then thrown away."""
    files = find_files(paths)
    with tempfile.TemporaryDirectory(prefix="cdlda-compare-") as folder:
        home = Home(folder)
        home.create()
        read_files(home, files, settings)
        days = Days(home, settings)
        totals = days.spool.files()[["messages", "rejected"]].sum()
        tell(f"Read {counted(totals['messages'], 'message')}; {totals['rejected']:,} rejected.")
        if not days.pieces:
            raise InputError("The input holds no messages.")
        for day in days.pieces:
            days.rounded(day).build()
        return Window(days).counts


def _cell(value: object) -> str:
    if pd.isna(value):
        return "-"
    return f"{value:.3f}" if isinstance(value, float) else str(value)
