"""What the commands that change a home share: their turn, their progress bars and Dagster."""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from ..report.text import terminal_safe
from ..store import Home
from ..store.progress import shown_on, task
from .start import collect_less_garbage


def dagster_layer(module: str) -> ModuleType:
    """A module of the code location. The library knows it by name only."""
    collect_less_garbage()
    return importlib.import_module(f"cdlda_assets.{module}")


def tell(message: str) -> None:
    """Progress and warnings go to standard error, as inert text."""
    print(terminal_safe(message), file=sys.stderr)


@contextmanager
def turn(home: Home) -> Iterator[None]:
    """One command at a time changes a home. The next one waits."""
    with home.lock("command", wait=False) as free:
        if free:
            yield
            return
    tell(f"Waiting for another command on {home.path} to end.")
    with home.lock("command"):
        yield


@contextmanager
def working(description: str) -> Iterator[None]:
    """Show on a terminal that this is under way, and for how long it has been."""
    with progress_bars(), task(description):
        yield


@contextmanager
def progress_bars() -> Iterator[None]:
    """Show long work on standard error, if that is a terminal."""
    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    bars = Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    with shown_on(bars):
        yield
