"""What a stage is, and what it may ask of the day or the window that it runs on.

A stage knows nothing of files. `days` and `window` run it in a home, and `memory` without one.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from ..counts import Counts
from ..events.faults import Faults
from ..settings import Settings
from ..store.outputs import Output, Parts, code_version


@dataclass(frozen=True, eq=False)
class Stage:
    """A function, and everything that its result depends on.

    - `inputs`: the stages that it reads. Over the window, a daily one stands for all its days.
    - `settings`: picks those that it reads. What its inputs read need not be named again.
    - `code`: globs of the source that it calls, within the package. Its own file always counts.
    - `looks_around`: a daily stage that also reads its inputs on the days before and after.
    - `looks_back`: a stage over the window that also reads its daily inputs before the window.
    """

    name: str
    compute: Callable[..., Parts]
    inputs: Sequence["Stage"]
    settings: Callable[[Settings], object]
    code: Sequence[str]
    is_daily: bool
    looks_around: bool
    looks_back: bool

    @property
    def description(self) -> str:
        """The function's docstring."""
        return inspect.getdoc(self.compute) or ""

    @cached_property
    def code_version(self) -> str:
        """Changes with the source."""
        own = self.compute.__module__.partition(".")[2].replace(".", "/")
        return code_version(f"{own}.py", *self.code)


def stage(
    *inputs: Stage,
    settings: Callable[[Settings], object] = lambda _: None,
    code: Sequence[str] = (),
    daily: bool = False,
    looks_around: bool = False,
    looks_back: bool = False,
    name: str | None = None,
) -> Callable[[Callable[..., Parts]], Stage]:
    """Make a stage of a function of a `DayView`, if it is `daily`, or else of a `WindowView`."""
    return lambda compute: Stage(
        name or compute.__name__, compute, inputs, settings, code, daily, looks_around, looks_back
    )


class DayView(ABC):
    """One UTC day, as a daily stage sees it."""

    date: date
    settings: Settings

    @abstractmethod
    def __getitem__(self, stage: Stage) -> Output | Parts:
        """What another daily stage gave on this day."""

    @abstractmethod
    def counts(self, margin_seconds: int = 0) -> Counts:
        """Counts that cover the day and its margins, without the muted types.

        Templates are only known over the window, so in a home `template` holds shapes.
        """

    @property
    @abstractmethod
    def size(self) -> int:
        """How many messages it has, with their repeats."""

    @abstractmethod
    def messages(self, types: pd.DataFrame | None, columns: Collection[str]) -> pd.DataFrame:
        """The messages of these types of its counts, or of all, in order of time and as logged.

        They have `timestamp`, `source`, `template` and these columns of `MESSAGE_SCHEMA`, which
        are null where the input has none. The cost follows their number.
        """


class WindowView(ABC):
    """The days that the model learns on, as a stage over them sees them."""

    dates: list[date]
    settings: Settings

    @abstractmethod
    def output(self, stage: Stage, *arguments: Any) -> Output | Parts:
        """What a stage over the window gives. `arguments`, such as K, go to its function."""

    @abstractmethod
    def daily(self, stage: Stage, table: str) -> pd.DataFrame:
        """A daily stage's table, of all the window's days in order."""

    @property
    @abstractmethod
    def counts(self) -> Counts:
        """The counts per source and template, without the muted types."""

    @property
    @abstractmethod
    def muted(self) -> int:
        """How many messages the counts leave out."""

    @abstractmethod
    def lines(self, stage: Stage) -> pd.DataFrame:
        """A daily stage's table `lines`, with their templates and without the muted ones.

        It reaches as far back as a stage that `looks_back` does.
        """

    def remembered(self, faults: Faults) -> Faults:
        """The findings with what a home knows: lasting ids, and the time before the window."""
        return faults

    def __getitem__(self, stage: Stage) -> Output | Parts:
        return self.output(stage)
