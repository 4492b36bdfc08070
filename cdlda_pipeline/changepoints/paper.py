"""The paper's change points, over the whole window and per neighbourhood."""

import numpy as np
import pandas as pd
from scipy import sparse, special

from ..counts import Counts
from ..kernels import on_all_cores
from ..settings import Settings
from .bisection import Split, bisect
from .metrics import METRICS, cut_segment, with_inter_arrival
from .topology import neighbourhoods

# A neighbourhood has so few messages that noise alone passes delta, and the plain union would cut
# at nearly every bucket. These three keep it to the change points that stand out.
_CHANCE = 1e-6
_SAME_CHANGE_BUCKETS = 2
_MOST_LOCAL_POINTS = 1000


def paper_change_points(
    counts: Counts, settings: Settings, types: np.ndarray | None = None
) -> pd.DataFrame:
    """The `timestamp` and `score` of each change point, by Algorithms 1 and 2.

    Given `types`, only these columns are looked at. Otherwise all are, and the change points of
    the topology's neighbourhoods, if there is one, are added.
    """
    matrix = counts.matrix if types is None else counts.matrix[:, types]
    splits = _search(matrix, counts.bucket_seconds, settings)
    if types is None and (groups := neighbourhoods(counts, settings.topology)):
        splits = _unite(_local_splits(counts, groups, settings), splits)
    buckets, scores = np.array(splits, dtype=float).reshape(-1, 2).T
    return pd.DataFrame({"timestamp": counts.times(buckets), "score": scores})


def _search(matrix: sparse.csr_array, bucket_seconds: int, settings: Settings) -> list[Split]:
    paper = settings.paper
    metric = with_inter_arrival(METRICS[paper.metric], paper.time_weight * bucket_seconds / 60)
    return bisect(matrix, metric, paper.alpha, paper.delta)


def _local_splits(counts: Counts, groups: list[np.ndarray], settings: Settings) -> list[Split]:
    """The neighbourhoods' change points that chance does not explain, the clearest first."""
    by_type = counts.matrix.tocsc()

    def search(types: np.ndarray) -> list[tuple[float, Split]]:
        matrix = by_type[:, types].tocsr()
        splits = _search(matrix, counts.bucket_seconds, settings)
        bounds = [0, *(split.bucket for split in splits), counts.n_buckets]
        return [(_evidence(matrix, *bounds[i : i + 3]), split) for i, split in enumerate(splits)]

    found = [pair for pairs in on_all_cores(search, groups) for pair in pairs]
    clear = [split for evidence, split in sorted(found, reverse=True) if evidence > 1]
    return _unite(clear, [], _MOST_LOCAL_POINTS)


def _evidence(matrix: sparse.csr_array, first: int, split: int, end: int) -> float:
    """The G statistic for a change in the types' rates at `split`, over its critical value."""
    sides = np.array([cut_segment(matrix, *run).totals for run in ((first, split), (split, end))])
    totals = sides.sum(axis=0)
    expected = np.outer([split - first, end - split], totals / (end - first))
    statistic = 2 * special.rel_entr(sides, expected).sum()
    return float(statistic / special.chdtri(np.count_nonzero(totals), _CHANCE))


def _unite(preferred: list[Split], others: list[Split], most: int | None = None) -> list[Split]:
    """Both lists in time order; of points that mark the same change, only the first listed."""
    united: list[Split] = []
    taken: set[int] = set()
    for split in preferred + others:
        if split.bucket not in taken:
            united.append(split)
            reach = _SAME_CHANGE_BUCKETS
            taken.update(range(split.bucket - reach, split.bucket + reach + 1))
    return sorted(united[:most])
