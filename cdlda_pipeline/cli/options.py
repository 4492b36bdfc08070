"""The options that several commands share."""

import argparse
from datetime import UTC, date, datetime
from pathlib import Path

from ..settings import Settings
from ..settings.loading import load_settings
from ..store import Home
from .session import progress_bars


def add_home_option(parser: argparse.ArgumentParser) -> None:
    """Add `--home`."""
    parser.add_argument(
        "--home", metavar="DIR", help="the folder for all state (default: $CDLDA_HOME, or .cdlda)"
    )


def add_settings_options(parser: argparse.ArgumentParser) -> None:
    """Add `--config` and `--set`."""
    parser.add_argument("--config", type=Path, metavar="FILE", help="a TOML file of settings")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="pairs",
        metavar="KEY=VALUE",
        help="one setting, such as input.year=2017; may be repeated",
    )


def home_from(arguments: argparse.Namespace) -> Home:
    """The home that the command is to use."""
    with progress_bars():  # for a migration
        return Home.find(arguments.home)


def settings_from(arguments: argparse.Namespace, home: Home | None = None) -> Settings:
    """The settings given, on top of those that `home` remembers."""
    remembered = home.settings if home and not arguments.config else None
    return load_settings(arguments.config, arguments.pairs, remembered)


def day(text: str) -> date:
    """The type of an option that names a day."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no date such as 2024-03-31") from None


def utc_time(text: str) -> datetime:
    """The type of an option that names a time. It is in UTC unless it has an offset."""
    try:
        time = datetime.fromisoformat(text.strip())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"{text!r} is no time such as 2024-03-31T14:05") from None
