"""Which of a day's message types are worth a look at their lines.

This is what keeps the cost of all later steps in step with the trouble, and not with the volume.
The choice depends on one day's counts alone.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from ..counts import Counts
from .spans import DAY
from .states import read_state

# A type that is heard in a quarter of a day's minutes, or this often, is left to the counts.
_STEADY_SHARE = 0.25
_FLOOD_MESSAGES = 5_000
# So is a shape that some source logs in half of the minutes, unless it tells a state and comes
# with another shape this often, as a link's failure does with that of its protocol. In a fifth of
# the minutes, it is if it comes alone and names no lasting state.
_EVERYWHERE_SHARE, _COMMON_SHARE = 0.5, 0.2
_COMPANY_SHARE = 0.3
_COMPANY_LIFT = 10.0  # times what chance would give


def is_all_notable(messages: int, bucket_seconds: int) -> bool:
    """Whether a day has too few messages for any of its types to be steady."""
    return messages <= min(_STEADY_SHARE * _buckets(bucket_seconds), _FLOOD_MESSAGES)


def _buckets(bucket_seconds: int) -> float:
    return max(DAY / bucket_seconds, 24)


def notable_types(counts: Counts) -> np.ndarray:
    """A bool for each type of one day's counts, whose `template` is its shape."""
    matrix, buckets = counts.matrix, _buckets(counts.bucket_seconds)
    heard = np.bincount(matrix.indices, minlength=matrix.shape[1])
    rare = (heard <= _STEADY_SHARE * buckets) & (counts.per_type <= _FLOOD_MESSAGES)
    shape, shapes = pd.factorize(counts.types["template"])
    if np.bincount(shape, heard).max(initial=0) <= _COMMON_SHARE * buckets:
        return rare
    cells = matrix.tocoo()
    present = np.zeros((counts.n_buckets, len(shapes)), bool)
    present[cells.row, shape[cells.col]] = True
    everywhere, common = (
        present.sum(axis=0) > share * buckets for share in (_EVERYWHERE_SHARE, _COMMON_SHARE)
    )
    states = np.array(
        [
            read_state(text).state if asked else ""
            for text, asked in zip(shapes, common, strict=True)
        ],
        str,
    )
    rare &= (~everywhere | (states != ""))[shape]
    kept = rare[cells.col]
    rows, columns = cells.row[kept].astype(np.int64), cells.col[kept]
    source = pd.factorize(counts.types["source"])[0]
    chance = np.bincount(shape, heard * rare) / np.maximum(np.bincount(shape, rare), 1) / buckets
    company = _in_company(rows * (source.max() + 1) + source[columns], shape[columns], chance)
    # What goes on for minutes on one source is its own company.
    cell = rows * len(shape) + columns
    followed = np.bincount(shape[columns], np.isin(cell + len(shape), cell), len(shapes))
    goes_on = followed > _COMPANY_SHARE * np.bincount(shape[columns], minlength=len(shapes))
    lasting = np.isin(states, ("bad", "good"))
    return rare & (~common | company | (~everywhere & (lasting | goes_on)))[shape]


def without_steady(lines: pd.DataFrame, counts: Counts) -> pd.DataFrame:
    """The notable lines of a window, but for types that were too steady on most of their days.

    What is left of those, such as a first half day, would pass for rare.
    """
    keys = ["source", "template"]
    column = pd.MultiIndex.from_frame(counts.types[keys]).get_indexer(
        pd.MultiIndex.from_frame(lines[keys])
    )
    lines_of = np.bincount(column + 1, lines["count"], len(counts.types) + 1)[1:]
    partly = np.flatnonzero((lines_of > 0) & (lines_of < counts.per_type))
    if not len(partly):
        return lines
    cells = counts.matrix[:, partly].tocoo()
    day = (counts.start + cells.row.astype(np.int64) * counts.bucket_seconds) // int(DAY)
    logged = pd.Series(day).groupby(partly[cells.col]).nunique()
    notable = lines["timestamp"].dt.floor("D").groupby(column).nunique()[logged.index]
    return lines[~np.isin(column, logged.index[2 * notable <= logged])]


def _in_company(moment: np.ndarray, shape: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """Whether each shape mostly comes with one other, on its source and in its bucket."""
    rows, distinct = pd.factorize(moment)
    logged = sparse.csr_array((np.ones(len(rows)), (rows, shape)), (len(distinct), len(chance)))
    together = (logged.T @ logged).tocoo()
    share = together.data / together.diagonal()[together.row]
    company = (share > _COMPANY_SHARE) & (share > _COMPANY_LIFT * chance[together.col])
    company &= (together.row != together.col) & (together.data > 1 / _COMPANY_SHARE)
    return np.bincount(together.row[company], minlength=len(chance)) > 0
