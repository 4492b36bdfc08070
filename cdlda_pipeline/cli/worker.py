"""`cdlda worker`: one of a cluster's Celery workers."""

import argparse

from .options import add_home_option, home_from
from .session import dagster_layer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("--name", help="what the runs' logs call this worker")
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Work until stopped."""
    home = home_from(arguments)
    home.create()
    dagster_layer("cluster").work(home, arguments.name)
    return 0
