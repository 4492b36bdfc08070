"""Know a thing again by when it happened, where its signature has changed too much.

That is so after a change of method, of the sources' names, or of what is muted.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..events.identity import signature_overlaps

# Two fits put the same beginning or end within a few buckets of each other.
EDGE_SLACK = pd.Timedelta(minutes=5)
# Of the times that either was seen while both fits were looking, the share that must coincide.
LEAST_COINCIDING = 0.5
# Without a source in common, the two must share this much of their templates.
LEAST_TEMPLATE_OVERLAP = 0.6
_FAVOUR = 1.0  # no less than any difference in the share that coincides


def match_sightings(
    new: pd.DataFrame,
    new_seen: pd.DataFrame,
    old: pd.DataFrame,
    old_seen: pd.DataFrame,
    favoured: Collection[int],
) -> dict[int, int]:
    """Map the ids of the signatures `new`, one to one, to those of `old` seen at the same times."""
    mine = new_seen[new_seen["id"].isin(new["id"]) & (new_seen["start"] < old_seen["end"].max())]
    theirs = old_seen[old_seen["id"].isin(old["id"]) & (old_seen["end"] > new_seen["start"].min())]
    if mine.empty or theirs.empty:
        return {}
    pairs = pd.concat([_near(mine, theirs, edge) for edge in ("start", "end")])
    pairs = pairs[(pairs["start"] < pairs["end_old"]) & (pairs["start_old"] < pairs["end"])]
    if pairs.empty:
        return {}
    alike = signature_overlaps(_placeless(new, pairs["id"]), _placeless(old, pairs["id_old"]))
    overlap = alike.to_numpy()[
        alike.index.get_indexer(pairs["id"]), alike.columns.get_indexer(pairs["id_old"])
    ]
    pairs = pairs[(pairs["source"] == pairs["source_old"]) | (overlap > LEAST_TEMPLATE_OVERLAP)]
    met = pairs.groupby(["id", "id_old"])[["start", "start_old"]].nunique().sum(axis=1)
    met = met.unstack(fill_value=0)
    times = _times(mine)[met.index].to_numpy()[:, None] + _times(theirs)[met.columns].to_numpy()
    share = met.to_numpy() / times
    score = np.where(share > LEAST_COINCIDING, share + _FAVOUR * met.columns.isin(favoured), 0)
    return {
        int(met.index[row]): int(met.columns[column])
        for row, column in zip(*linear_sum_assignment(score, maximize=True), strict=True)
        if score[row, column]
    }


def _near(mine: pd.DataFrame, theirs: pd.DataFrame, edge: str) -> pd.DataFrame:
    """The pairs of sightings whose `edge` lies within the slack."""
    theirs = theirs.sort_values(edge)
    first = theirs[edge].searchsorted(mine[edge] - EDGE_SLACK)
    many = theirs[edge].searchsorted(mine[edge] + EDGE_SLACK, "right") - first
    rows = np.repeat(np.arange(len(mine)), many)
    others = np.arange(len(rows)) - np.repeat(np.cumsum(many) - many - first, many)
    sides = mine.iloc[rows], theirs.iloc[others].add_suffix("_old")
    return pd.concat([side.reset_index(drop=True) for side in sides], axis=1)


def _placeless(signatures: pd.DataFrame, ids: pd.Series) -> pd.DataFrame:
    chosen = signatures[signatures["id"].isin(ids)].rename(columns={"id": "event_id"})
    summed = chosen.groupby(["event_id", "template"], as_index=False)["probability"].sum()
    return summed.assign(source="")


def _times(sightings: pd.DataFrame) -> pd.Series:
    return sightings.groupby("id")["start"].nunique()
