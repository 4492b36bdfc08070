"""Seeded binary segmentation with the Poisson likelihood ratio, which sees both mix and rate."""

import math

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from ..kernels import kernel, unsigned

_ROUNDS = 4
_X_LOG_X = xlogy(np.arange(4096.0), np.arange(4096.0))


def find_splits(
    matrix: sparse.csr_array, dispersion: np.ndarray, rarity: float, known: dict[int, float]
) -> dict[int, float]:
    """Add to the `known` splits those that chance gives less than once in exp(`rarity`) windows.

    Maps the first bucket after each split to its log-likelihood ratio.
    """
    splits = dict(known)
    n_buckets = matrix.shape[0]
    widths = 2 ** np.arange(2, max(n_buckets.bit_length(), 2) + 1)
    starts = np.concatenate([np.arange(0, n_buckets, width // 2) for width in widths])
    ends = starts + np.repeat(widths, -(-n_buckets // (widths // 2)))
    anchors = starts
    for _ in range(_ROUNDS):
        windows = _clip(starts, ends, anchors, np.array([0, *sorted(splits), n_buckets]))
        cells = matrix.indptr, matrix.indices, matrix.data
        places, ratios, n_types = _best_splits(cells, 1 / dispersion, *windows, _X_LOG_X)
        # Half a chi-square's tail, with the larger mean of types that are seen once or twice.
        margin = ratios - (0.7 * n_types + np.sqrt(n_types * rarity) + rarity)
        taken = np.zeros(n_buckets + 1, bool)
        for i in np.argsort(-margin, kind="stable")[: np.count_nonzero(margin > 0)]:
            if not taken[windows[0][i] + 1 : windows[1][i]].any():
                taken[places[i]] = True
                splits[int(places[i])] = float(ratios[i])
        # A window that held two changes has shown one; look again on both sides of it.
        new = np.flatnonzero(taken)
        if not len(new):
            break
        edges, reach = np.repeat(new, len(widths)), np.tile(widths, len(new))
        starts, ends = np.append(edges - reach, edges), np.append(edges, edges + reach)
        anchors = np.append(edges - 1, edges)
    return splits


def _clip(
    starts: np.ndarray, ends: np.ndarray, anchors: np.ndarray, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Cut each window down to the segment that holds its anchor."""
    segment = np.searchsorted(bounds, anchors, side="right")
    starts, ends = np.maximum(starts, bounds[segment - 1]), np.minimum(ends, bounds[segment])
    keys = np.unique((starts * (bounds[-1] + 1) + ends)[ends - starts > 1])
    return np.divmod(keys, bounds[-1] + 1)


@kernel
def _x_log_x(count: int, table: np.ndarray) -> float:
    return table[unsigned(count)] if count < len(table) else count * math.log(count)


@kernel
def _best_splits(
    cells: tuple[np.ndarray, np.ndarray, np.ndarray],
    weights: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    table: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per window: the best split, its weighted log-likelihood ratio, and the types present.

    With counts L and R on the two sides, of lengths l and r, a type adds
    L log(L / l) + R log(R / r) - (L + R) log((L + R) / (l + r)): a constant cost per cell.
    """
    indptr, types, values = cells
    places, n_types = np.zeros(len(starts), np.int64), np.zeros(len(starts), np.int64)
    ratios = np.zeros(len(starts))
    left, right = np.zeros(len(weights), np.int64), np.zeros(len(weights), np.int64)
    for window in range(len(starts)):
        start, end = starts[window], ends[window]
        total = passed = mix = 0.0
        present = 0
        for cell in range(indptr[start], indptr[end]):
            kind, value = unsigned(types[unsigned(cell)]), values[unsigned(cell)]
            present += right[kind] == 0
            right[kind] += value
            left[kind] = 0
            total += weights[kind] * value
        n_types[window] = present
        for bucket in range(start, end if present else start):
            for cell in range(indptr[bucket], indptr[bucket + 1]):
                kind, value = unsigned(types[unsigned(cell)]), values[unsigned(cell)]
                step = _x_log_x(left[kind] + value, table) - _x_log_x(left[kind], table)
                step += _x_log_x(right[kind] - value, table) - _x_log_x(right[kind], table)
                mix += weights[kind] * step
                passed += weights[kind] * value
                left[kind] += value
                right[kind] -= value
            share = (bucket + 1 - start) / (end - start)
            if share < 1:
                ratio = mix - passed * math.log(share) - (total - passed) * math.log(1 - share)
                if ratio > ratios[window]:
                    places[window], ratios[window] = bucket + 1, ratio
    return places, ratios, n_types
