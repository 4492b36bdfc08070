"""Score incidents against known faults: is each found once, with its root and its family?"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

# How far an incident's times may lie from a fault's. Protocols notice late, and never early.
_EARLY = pd.Timedelta(minutes=1)
_LATE_START = pd.Timedelta(minutes=3)
_LATE_END = pd.Timedelta(minutes=2)
# A column of `event_occurrences`, and what stands in for it in a table from before roots.
_STAND_INS = {"root_source": "top_source", "family_id": "event_id"}


@dataclass(frozen=True)
class IncidentScore:
    """The numbers of `faults` and `incidents`, and four figures from 0 to 1.

    `f1` is over the one-to-one matches. `root` is the share of all faults that are matched with a
    right root, and `object` that of the faults in a port that are matched with that port. `family`
    is the F1 of the pairs of matches in one family, against those of one kind. A figure with
    nothing to get right or wrong is 1. `missed` and `false` are the index labels of the faults and
    of the incidents that have no match.
    """

    faults: int
    incidents: int
    f1: float
    root: float
    object: float
    family: float
    missed: tuple
    false: tuple


def score_incidents(
    faults: pd.DataFrame | Sequence[Mapping], occurrences: pd.DataFrame
) -> IncidentScore:
    """Score `event_occurrences` against `Network.faults`, or against records with its columns.

    An incident can match a fault if it starts from 1 minute before to 3 after it, ends from 1
    minute before `earliest_end` to 2 after `latest_end`, and has its `top_source` among the
    `devices`.
    """
    true = pd.DataFrame(faults)
    found = occurrences[occurrences["role"] == "incident"]
    absent = {name: found[other] for name, other in _STAND_INS.items() if name not in found}
    found = found.assign(**absent, root_object=found.get("root_object", ""))
    rows, columns = _match(true, found)
    pairs = list(
        zip(true.iloc[rows].to_dict("records"), found.iloc[columns].to_dict("records"), strict=True)
    )
    roots = sum(incident["root_source"] in fault["roots"] for fault, incident in pairs)
    objects = sum(
        (incident["root_source"], str(incident["root_object"])) in fault["ports"].items()
        for fault, incident in pairs
    )
    kinds = [fault["kind"] for fault, _ in pairs]
    families = [incident["family_id"] for _, incident in pairs]
    return IncidentScore(
        faults=len(true),
        incidents=len(found),
        f1=_share(2 * len(pairs), len(true) + len(found)),
        root=_share(roots, len(true)),
        object=_share(objects, sum(map(bool, true.get("ports", [])))),
        family=_family_f1(kinds, families) if pairs else float(true.empty),
        missed=tuple(true.index.delete(rows)),
        false=tuple(found.index.delete(columns)),
    )


def _match(true: pd.DataFrame, found: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The most pairs; among as many, those with the most right roots."""
    starts, ends = (_utc(found[name]) for name in ("start", "end"))
    sources = found[["top_source", "root_source"]].to_numpy(object, na_value="")
    worth = np.zeros((len(true), len(found)))
    for row, fault in enumerate(true.to_dict("records")):
        start, earliest, latest = _utc([fault["start"], fault["earliest_end"], fault["latest_end"]])
        timely = (starts >= start - _EARLY) & (starts <= start + _LATE_START)
        timely &= (ends >= earliest - _EARLY) & (ends <= latest + _LATE_END)
        for column in np.flatnonzero(timely):
            top, root = sources[column]
            if top in fault["devices"]:
                worth[row, column] = len(true) + (root in fault["roots"])
    rows, columns = linear_sum_assignment(worth, maximize=True)
    matched = worth[rows, columns] > 0
    return rows[matched], columns[matched]


def _utc(times: Sequence | pd.Series) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(pd.to_datetime(times, utc=True, format="ISO8601"))


def _family_f1(kinds: list, families: list) -> float:
    both = list(zip(kinds, families, strict=True))
    return _share(2 * _equal_pairs(both), _equal_pairs(kinds) + _equal_pairs(families))


def _equal_pairs(values: list) -> int:
    return sum(math.comb(size, 2) for size in Counter(values).values())


def _share(part: int, whole: int) -> float:
    return part / whole if whole else 1.0
