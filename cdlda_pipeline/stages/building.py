"""Compute daily stages on many days, in the way that suits their size.

A large day's work releases the GIL, so threads share it. A small day's is nearly all Python, so
for many of those a second process starts from the other end. The two need no lock between them:
each passes over what the other has written.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from pathlib import Path

from ..beside import in_background
from ..cores import CORES
from ..kernels import in_pairs
from ..settings import Settings
from ..store.folder import Home
from ..store.outputs import Output
from ..store.progress import task
from .day_stages import DAY_STAGES
from .days import Days
from .stage import Stage

SMALL_DAY_RECORDS = 50_000  # on average; about where the kernels begin to outweigh the Python
MANY_DAYS = 50  # fewer small ones are done by the time that a second process has started


def build_days(days: Days, stage: Stage, dates: Sequence[date]) -> None:
    """Compute a daily stage on those of these days that lack it."""
    outputs = [days.output(stage, day) for day in dates]
    each = map if _are_small(days, dates) else in_pairs
    with task(stage.name, len(outputs)) as advance:
        for _ in each(Output.build, outputs):
            advance(1)


def working_ahead(days: Days, dates: Sequence[date]) -> AbstractContextManager[None]:
    """Have a second process compute these days' stages too, if that pays."""
    stale = [day for day in dates if day in days.pieces and days.is_stale(day)]
    if CORES == 1 or len(stale) < MANY_DAYS or not _are_small(days, stale):
        return nullcontext()
    return in_background(_build_backwards, days.home.path, days.settings, stale)


def _build_backwards(home: Path, settings: Settings, dates: Sequence[date]) -> None:
    days = Days(Home(home), settings)
    for stage in DAY_STAGES:
        for day in reversed(dates):
            days.output(stage, day).build()


def _are_small(days: Days, dates: Sequence[date]) -> bool:
    records = sum(piece.rows for day in dates for piece in days.pieces[day])
    return records <= SMALL_DAY_RECORDS * len(dates)
