"""What the commands that change a home share: their turn, their progress bars and Dagster."""

import atexit
import gc
import importlib
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from types import ModuleType

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from ..beside import helper
from ..kernels import CORES
from ..report.text import terminal_safe
from ..settings import Settings
from ..store import Home
from ..store.dbt import warm_up
from ..store.progress import shown_on, task


def dagster_layer(module: str) -> ModuleType:
    """A module of the code location. The library knows it by name only."""
    # Dagster, dbt and Great Expectations make millions of objects that live to the end. Searching
    # them all for garbage, again and again and once more at exit, takes a quarter of a short run.
    gc.set_threshold(2000, 10, 1000)
    atexit.register(gc.freeze)
    return importlib.import_module(f"cdlda_assets.{module}")


def run_helper(settings: Settings) -> AbstractContextManager[None]:
    """The helper of a run whose steps are taken in this process, if there is a core for it."""
    return helper(["great_expectations", "matplotlib.figure"] if _has_spare_core(settings) else [])


def marts_helper(settings: Settings) -> AbstractContextManager[None]:
    """The helper that sets dbt up while the stages run, and then builds the marts."""
    return helper(["dbt.cli.main"] if _has_spare_core(settings) else [], warm_up)


def _has_spare_core(settings: Settings) -> bool:
    return CORES > 1 and settings.execution.mode == "embedded"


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
