"""Recognize an event of an earlier fit by its signature."""

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

_LEAST_OVERLAP = 0.6  # resets of two spines, which share all their neighbours, overlap by 0.5


def signature_overlaps(one: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """One minus the total variation distance, from each event of `one` to each of `other`.

    Both have `event_id`, `source`, `template` and `probability`.
    """
    both = one.merge(other, on=["source", "template"])
    both["common"] = np.minimum(both["probability_x"], both["probability_y"])
    common = both.pivot_table("common", "event_id_x", "event_id_y", "sum", fill_value=0.0)
    ids = {"index": one["event_id"].unique(), "columns": other["event_id"].unique()}
    return common.reindex(**ids, fill_value=0.0).astype(float)


def match_signatures(new: pd.DataFrame, old: pd.DataFrame) -> dict[int, int]:
    """Map new event ids, one to one, to the old ones that have much the same signature."""
    overlaps = signature_overlaps(new, old)
    close = overlaps.where(overlaps > _LEAST_OVERLAP, 0.0)
    return {
        int(close.index[row]): int(close.columns[column])
        for row, column in zip(*linear_sum_assignment(close, maximize=True), strict=True)
        if close.iat[row, column]
    }
