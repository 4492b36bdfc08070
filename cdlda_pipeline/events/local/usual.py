"""What each source usually logs: its habits, and the chatter that belongs to no outage."""

import numpy as np
import pandas as pd

from ...conditions.learned import Learned
from ...conditions.opposites import WARNING
from ...conditions.pairing import NO_SEVERITY
from ...conditions.spans import DAY, MOMENT, REACH
from ...conditions.states import read_state

# What a source does this many separate times, and on every other day at least, is its habit.
_HABIT_TIMES, _HABIT_SECONDS = 20, 2 * DAY
_CONSTANT_MINUTES, _CONSTANT_SHARE = 120, 0.1  # or what it logs in this many of all minutes
_PASSING_SECONDS = 120.0
_FAMILIAR_TIMES = 3
_TIMES_A_SOURCE = 2.0  # on average, for a template to recur where it has been
# A template is chatter if it is logged this many separate times, and mostly away from any outage.
_CHATTER_TIMES, _NEAR_SHARE = 10, 0.5
_OVERRULING_VOTES = 3  # for a short log to show what a long one did not; fewer may be chance
_TYPE = ["source", "template"]


class Usual:
    """Of these lines, and of all that was `learned` before them. `table` is as in `Learned`."""

    def __init__(
        self, lines: pd.DataFrame, span: float, sources: int, learned: Learned | None
    ) -> None:
        self.span = span + (float(learned.scales["span"].iloc[0]) if learned else 0)
        self.sources, self.source_minutes = sources, max(self.span / 60, 1) * sources
        self._least_votes = _OVERRULING_VOTES if learned else 1
        self._habit_times = max(_HABIT_TIMES, self.span / _HABIT_SECONDS)
        self._type = lines.groupby(_TYPE, sort=False).ngroup().to_numpy()
        seconds = lines["seconds"]
        self._fresh = ~(seconds.groupby(self._type).diff() <= REACH).to_numpy()
        new_minute = (seconds // 60).groupby(self._type).diff() != 0
        own = (
            lines[_TYPE]
            .drop_duplicates()
            .assign(minutes=self._total(new_minute), times=self._total(self._fresh), near=0)
            .assign(linked=0, agreed=0)
        )
        # Only these templates matter here, and their own types come first.
        before = (
            [learned.usual[learned.usual["template"].isin(set(own["template"]))]] if learned else []
        )
        self.table = pd.concat([own, *before]).groupby(_TYPE, sort=False, as_index=False).sum()

    def _total(self, flags: np.ndarray | pd.Series) -> np.ndarray:
        return np.bincount(self._type, flags).astype(np.int64)

    def agreed(
        self, votes: dict[tuple[str, str], list[bool]], share: float
    ) -> set[tuple[str, str]]:
        """Count in these votes, and give the types whose broken links the far end reports too."""
        table = self.table
        least = np.where(table["agreed"] > 0, 1, self._least_votes)
        own = [votes.get(kind, ()) for kind in table[_TYPE].itertuples(index=False)]
        table["linked"] += np.array([len(each) for each in own], np.int64)
        table["agreed"] += np.array([sum(each) for each in own], np.int64)
        rows = table[table["agreed"] >= np.maximum(share * table["linked"], least)]
        return set(rows[_TYPE].itertuples(index=False, name=None))

    def is_habit(self) -> np.ndarray:
        """Whether each line's source keeps logging its template, or hardly ever stops."""
        constant = self.table["minutes"] >= max(_CONSTANT_MINUTES, _CONSTANT_SHARE * self.span / 60)
        return ((self.table["times"] >= self._habit_times) | constant).to_numpy()[self._type]

    def is_familiar(self) -> np.ndarray:
        """Whether each line's source has logged its template at a few other times."""
        return (self.table["times"] > _FAMILIAR_TIMES).to_numpy()[self._type]

    def is_commonplace(self, lines: pd.DataFrame, seconds: np.ndarray) -> np.ndarray:
        """Whether each line raises a mild state that is nothing special, given how long it lasted.

        It is so if it passes at once and calls itself no error, or if it is a habit of the network
        as a whole. But what comes to each source only once, and lasts, is a fault that goes round.
        """
        totals = (
            self.table.groupby("template")["times"].agg(["sum", "mean"]).reindex(lines["template"])
        )
        often, recurs = (
            (totals["sum"] >= self._habit_times).to_numpy(),
            (totals["mean"] >= _TIMES_A_SOURCE).to_numpy(),
        )
        states, severity = (
            np.array([read_state(each).state for each in lines["template"]], str),
            lines["severity"].to_numpy(),
        )
        passes = (states == "") & (severity != NO_SEVERITY) & (seconds < _PASSING_SECONDS)
        return (
            (states != "bad")
            & (severity >= WARNING)
            & (passes | (often & (recurs | (seconds < MOMENT))))
        )

    def with_outages(self, near: np.ndarray) -> pd.DataFrame:
        """The table, given which lines are `near` an outage."""
        added = self._total(self._fresh & near)
        return self.table.assign(
            near=self.table["near"] + np.pad(added, (0, len(self.table) - len(added)))
        )

    def company(self, near: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each line's template is chatter; and whether it is an echo of outages instead."""
        totals = self.with_outages(near).groupby("template")[["times", "near"]].transform("sum")
        often, away = (
            totals["times"] >= _CHATTER_TIMES,
            totals["near"] < _NEAR_SHARE * totals["times"],
        )
        return (often & away).to_numpy()[self._type], (often & ~away).to_numpy()[self._type]
