"""`cdlda status`: what a home holds, and what needs attention."""

import argparse
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime

import humanize

from ..report.text import terminal_safe
from ..report.wording import counted, some_of
from ..stages.days import ONE_DAY, Days
from ..stages.window import Window
from ..store import Home
from ..store.check_log import recorded_checks
from ..store.labels import unplaced_labels
from ..store.publishing import published
from ..store.reading import files_present
from ..store.tables import read_facts, read_table
from ..watch.health import health
from .options import add_home_option, home_from

MOST_RANGES = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the status. This changes nothing."""
    home = home_from(arguments)
    home.require()
    for heading, text in _status(home):
        print(f"{heading + ':':<15}{terminal_safe(text)}")
    return 0


def _status(home: Home) -> Iterator[tuple[str, str]]:
    days = Days(home, home.settings)
    held, files = days.held(), files_present(home.inputs)
    yield "Home", str(home.path)
    yield "Inputs", ", ".join(home.inputs) or "none"
    yield "Unread lines", "yes" if days.spool.pending(files, days.settings.input) else "none"
    yield "Days held", _ranges(held)
    yield "Days missing", _ranges(days.missing())
    yield "Days stale", _ranges([day for day in held if days.is_stale(day)])
    yield "Days waiting", _ranges([day for day in days.pieces if not days.is_held(day)])
    yield "Model", _model(days)
    yield from health(home)
    for event, label in unplaced_labels(home).items():
        yield "Unplaced label", f" {label} (event {event} is not in the present model)"
    failed = [record for record in recorded_checks(home) if not record.passed]
    yield "Failed checks", str(len(failed) or "none")
    for record in failed:
        yield "  blocking" if record.blocking else "  warning", str(record)


def _model(days: Days) -> str:
    publication = published(days.home)
    if not publication:
        return "none yet"
    facts = read_facts(days.home)
    age = humanize.naturaldelta(datetime.now(UTC) - datetime.fromisoformat(facts["fitted_at"]))
    results = Window(days).results.folder.relative_to(days.home.path) if days.held() else None
    families = int((read_table(days.home, "families")["incidents"] > 0).sum())
    return (
        f"{counted(families, 'family')} of faults, by the {facts['method']} method, "
        f"from {facts['first_day']} to {facts['last_day']}; "
        f"fitted {age} ago ({facts['fitted_at']}); "
        f"{'up to date' if str(results) in publication.paths else 'stale: `cdlda run` renews it'}"
    )


def _ranges(days: Sequence[date]) -> str:
    """Such as `3 days: 2024-03-01 to 2024-03-02, 2024-03-09`."""
    every = set(days)
    firsts = [day for day in days if day - ONE_DAY not in every]
    lasts = [day for day in days if day + ONE_DAY not in every]
    ranges = [f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True)]
    listed = some_of(ranges, len(ranges), MOST_RANGES)
    return f"{counted(len(days), 'day')}: {listed}" if days else "none"
