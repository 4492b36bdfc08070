"""`cdlda explain`: why there was an incident on a source at a time, or why there was none."""

import argparse

from rich.console import Console

from ..report.explanation import print_explanation
from .options import add_home_option, home_from, utc_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("--source", required=True, metavar="NAME", help="a device or service")
    parser.add_argument(
        "--at",
        required=True,
        type=utc_time,
        metavar="TIME",
        help="such as 2024-03-31T14:05, which is in UTC, or 2024-03-31T16:05+02:00",
    )
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the explanation. This changes nothing."""
    home = home_from(arguments)
    home.require()
    with home.in_use(), home.connect() as connection:
        print_explanation(connection, arguments.source, arguments.at, Console())
    return 0
