"""Score found events against planted ones."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..events.identity import signature_overlaps

_MNEMONIC = re.compile(r"%([A-Z0-9_]+-\d-[A-Z0-9_]+)")
_MOST_DISTANCE = 0.5
_LEAST_OVERLAP = 0.5


@dataclass(frozen=True)
class Truth:
    """What was planted.

    `signatures` has `event_id`, `source`, `name` (an alarm's name or a syslog mnemonic) and
    `probability`; `occurrences` has `event_id`, `start` and `end`.
    """

    signatures: pd.DataFrame
    occurrences: pd.DataFrame

    @classmethod
    def from_rows(cls, signatures: list[tuple], occurrences: list[tuple]) -> "Truth":
        """Build it from rows in the order of the columns."""
        return cls(
            pd.DataFrame(signatures, columns=["event_id", "source", "name", "probability"]),
            pd.DataFrame(occurrences, columns=["event_id", "start", "end"]),
        )

    @classmethod
    def read(cls, path: Path) -> "Truth":
        """Read a JSON file of `events`, each with a `signature` and `occurrences`."""
        events = list(enumerate(json.loads(path.read_text())["events"], 1))
        return cls.from_rows(
            [
                (number, row["source"], row["name"], row["probability"])
                for number, event in events
                for row in event["signature"]
            ],
            [
                (number, pd.Timestamp(row["start"]), pd.Timestamp(row["end"]))
                for number, event in events
                for row in event["occurrences"]
            ],
        )


@dataclass(frozen=True)
class Score:
    """True occurrences `found` and `missed`, `false` ones, and the mean signature distance."""

    found: int
    missed: int
    false: int
    signature_tv: float

    @property
    def precision(self) -> float:
        """The share of reported incidents that are true; 1 if none is reported."""
        return self.found / (self.found + self.false) if self.found + self.false else 1.0

    @property
    def recall(self) -> float:
        """The share of true occurrences that were found; 1 if there is none."""
        return self.found / (self.found + self.missed) if self.found + self.missed else 1.0

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall."""
        wrong = self.missed + self.false
        return 2 * self.found / (2 * self.found + wrong) if wrong else 1.0


def score(
    truth: Truth, events: pd.DataFrame, signatures: pd.DataFrame, occurrences: pd.DataFrame
) -> Score:
    """Match incident events one to one with true events, then occurrences by overlap in time.

    A true event without a match counts a total variation distance of 1. A true occurrence is found
    when its matched event, at a distance of at most 0.5, has an occurrence whose intersection over
    union with it exceeds 0.5. Every other incident occurrence is false.
    """
    incidents = events.loc[events["role"] == "incident", "event_id"]
    reported = occurrences[occurrences["event_id"].isin(incidents)]
    distances = _distances(truth.signatures, signatures[signatures["event_id"].isin(incidents)])
    found, distance = 0, np.ones(len(distances))
    for row, column in zip(*linear_sum_assignment(distances), strict=True):
        distance[row] = distances.iat[row, column]
        if distance[row] <= _MOST_DISTANCE:
            found += _overlapping(
                truth.occurrences[truth.occurrences["event_id"] == distances.index[row]],
                reported[reported["event_id"] == distances.columns[column]],
            )
    mean = float(distance.mean()) if len(distance) else 0.0
    return Score(found, len(truth.occurrences) - found, len(reported) - found, mean)


def _distances(true: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    names = [m[1] if (m := _MNEMONIC.search(text)) else text for text in found["template"]]
    named = found.assign(template=pd.Series(names, index=found.index, dtype=str))
    named = named.groupby(["event_id", "source", "template"], as_index=False)["probability"].sum()
    return 1 - signature_overlaps(true.rename(columns={"name": "template"}), named)


def _overlapping(true: pd.DataFrame, found: pd.DataFrame) -> int:
    pairs = true.merge(found, how="cross")
    starts, ends = pairs[["start_x", "start_y"]], pairs[["end_x", "end_y"]]
    if pairs.empty:
        return 0
    overlap = (ends.min(axis=1) - starts.max(axis=1)) / (ends.max(axis=1) - starts.min(axis=1))
    return int(pairs.loc[overlap > _LEAST_OVERLAP, "start_x"].nunique())
