"""Compute daily stages on many days, in the way that suits their size.

A large day's work releases the GIL, so threads share it. A small day's is nearly all Python, so
for many of those a second process starts from the other end. The two need no lock between them:
each passes over what the other has written. The second may then go on to the window, while the
first has the days to put on record.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from ..beside import in_background
from ..cores import CORES
from ..kernels import in_pairs
from ..settings import Settings
from ..store.folder import Home
from ..store.outputs import Output
from ..store.progress import task
from .day_stages import DAY_STAGES, change_points
from .days import Days
from .event_stages import family_model
from .local_stages import local_episodes
from .stage import Stage
from .window import Window

SMALL_DAY_RECORDS = 50_000  # on average; about where the kernels begin to outweigh the Python
MANY_DAYS = 50  # fewer small ones are done by the time that a second process has started
_LOOK_SECONDS = 0.02
# The local episodes need no change points, so one process finds those while the other finds these.
_EARLY_STAGES = [stage for stage in DAY_STAGES if stage is not change_points]


def build_days(days: Days, stage: Stage, dates: Sequence[date]) -> None:
    """Compute a daily stage on those of these days that lack it."""
    outputs = [days.output(stage, day) for day in dates]
    each = map if _are_small(days, dates) else in_pairs
    with task(stage.name, len(outputs)) as advance:
        for _ in each(Output.build, outputs):
            advance(1)


@contextmanager
def working_ahead(
    days: Days, dates: Sequence[date], *, to_the_window: bool = False
) -> Iterator[Callable[[Output], None]]:
    """Have a second process compute these days' stages too, if that pays.

    With `to_the_window` the days are computed at once, so that it can begin on the window. This
    gives a function that waits for an output of the window, for as long as it may still come.
    """
    stale = [day for day in dates if day in days.pieces and days.is_stale(day)]
    if CORES == 1 or len(stale) < MANY_DAYS or not _are_small(days, stale):
        yield lambda _: None
        return
    with in_background(_build_ahead, days.home.path, days.settings, stale, to_the_window) as ended:

        def wait_for(output: Output) -> None:
            while to_the_window and not output.exists and not ended(_LOOK_SECONDS):
                continue

        with suppress(Exception):  # it comes again in the stage's own step, which is then named
            for stage in (*_EARLY_STAGES, change_points) if to_the_window else ():
                build_days(days, stage, stale)
        yield wait_for


def _build_ahead(home: Path, settings: Settings, dates: Sequence[date], to_window: bool) -> None:
    days = Days(Home(home), settings)

    def backwards(*stages: Stage) -> None:
        for stage in stages:
            for day in reversed(dates):
                days.output(stage, day).build()

    if not to_window:
        backwards(*DAY_STAGES)
        return
    backwards(*_EARLY_STAGES)
    window = Window(days)
    window.output(local_episodes).build()
    backwards(change_points)
    # The stage after it gives ids, which must not be spent on a run that a check stops.
    window.output(family_model).build()


def _are_small(days: Days, dates: Sequence[date]) -> bool:
    records = sum(piece.rows for day in dates for piece in days.pieces[day])
    return records <= SMALL_DAY_RECORDS * len(dates)
