"""Rows of flat arrays, grouped by their values."""

import numpy as np
import pandas as pd


def hashed(*columns: np.ndarray) -> np.ndarray:
    """A hash of each row."""
    mixed = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        mixed += column.astype(np.uint64) + np.uint64(1)
        for _ in range(2):
            mixed *= np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
    return mixed


def group_by(*columns: np.ndarray) -> np.ndarray:
    """For each row, a small number that it shares with the rows of equal values."""
    return pd.factorize(hashed(*columns))[0]


def any_in_group(groups: np.ndarray, flags: np.ndarray) -> np.ndarray:
    """For each row, whether any row of its group is flagged."""
    return np.bincount(groups, flags)[groups] > 0


def count_distinct(
    groups: np.ndarray, values: np.ndarray, counted: np.ndarray | None = None
) -> np.ndarray:
    """For each row, the number of distinct values in the counted rows of its group."""
    pairs = groups << 32 | values
    distinct = pd.unique(pairs if counted is None else pairs[counted])
    return np.bincount(distinct >> 32, minlength=len(groups))[groups]
