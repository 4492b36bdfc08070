"""Find intervals in which some message types are far more frequent than anywhere else."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..kernels import kernel, on_cores_for_cells, unsigned
from .evidence import TOLERANCE, UNSEEN, surprise
from .noise import Noise

_MOST_BAR_STEPS = 50


@dataclass(frozen=True)
class Usual:
    """What is usual: `totals` per type in `exposure` buckets, and each bucket's `level`.

    The totals include the counts under test; an interval is compared with all but itself.
    """

    totals: np.ndarray
    exposure: float
    level: np.ndarray

    def expected(self, start: int, end: int, counts: np.ndarray) -> np.ndarray:
        """The messages per type to expect in an interval that holds `counts`."""
        inside = self.level[start:end].sum()
        return (self.totals - counts + UNSEEN) * inside / (self.exposure - inside)


@dataclass(frozen=True)
class Burst:
    """The buckets from `start` up to `end`."""

    start: int
    end: int
    evidence: float


def find_bursts(
    matrix: sparse.csr_array, usual: Usual, noise: Noise, widths: Sequence[int], least: float
) -> tuple[list[Burst], np.ndarray]:
    """Scan half-overlapping intervals, and keep the strongest that do not overlap.

    Also returns each type's greatest surprise in any interval.
    """
    n_buckets = matrix.shape[0]
    exposures = np.concatenate([[0], np.cumsum(usual.level)])

    def scan(width: int) -> tuple[list[Burst], np.ndarray]:
        starts = np.arange(0, n_buckets, max(width // 2, 1))
        ends = np.minimum(starts + width, n_buckets)
        inside = exposures[ends] - exposures[starts]
        fair = inside <= usual.exposure / 2
        starts, ends, inside = starts[fair], ends[fair], inside[fair]
        odds = inside / (usual.exposure - inside)
        evidence, greatest = _scan(
            (matrix.indptr[starts], matrix.indptr[ends], matrix.indices, matrix.data),
            odds,
            np.sort(odds)[len(odds) // 50] if len(odds) else 0.0,
            usual.totals + UNSEEN,
            noise.arrays,
        )
        # Among thousands of sources a few pass their cost by chance in every interval.
        by_chance = 3 * np.quantile(evidence, 0.25) if len(evidence) else 0.0
        found = np.flatnonzero(evidence > least + min(by_chance, 2 * least))
        return [Burst(int(starts[i]), int(ends[i]), evidence[i]) for i in found], greatest

    scans = on_cores_for_cells(scan, widths, matrix.nnz)
    taken = np.zeros(n_buckets, bool)
    kept = []
    # By evidence alone, one wide interval would win over the two brief bursts in it.
    bursts = [burst for found, _ in scans for burst in found]
    for burst in sorted(bursts, key=lambda b: -b.evidence / (b.end - b.start) ** 0.4):
        if not taken[burst.start : burst.end].any():
            taken[burst.start : burst.end] = True
            kept.append(burst)
    return kept, np.max([greatest for _, greatest in scans], axis=0)


@kernel
def _bar(total: float, odds: float, dispersion: float, least: float) -> int:
    """A count below which a type cannot surprise."""
    bar = max(int(total * (1 - 1 / (1 + TOLERANCE * odds))), 1)
    for _ in range(_MOST_BAR_STEPS):
        expected = (total - bar) * odds
        if expected <= 0 or surprise(float(bar), expected, dispersion, least):
            break
        bar += 1
    return bar


@kernel
def _scan(
    intervals: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    odds: np.ndarray,
    low_odds: float,
    totals: np.ndarray,
    noise: tuple[np.ndarray, np.ndarray, np.ndarray, float],
) -> tuple[np.ndarray, np.ndarray]:
    """The evidence of `row_evidence` for each run of cells, without building its row.

    Under `low_odds` or more, a type is weighed only if it reaches its `_bar`, which few do.
    """
    firsts, lasts, types, values = intervals
    dispersion, source, type_cost, source_cost = noise
    usual_bars, no_bars = np.ones(len(totals), np.int64), np.ones(len(totals), np.int64)
    for kind in range(len(totals)):
        usual_bars[kind] = _bar(totals[kind], low_odds, dispersion[kind], type_cost[kind])
    evidence, greatest = np.zeros(len(odds)), np.zeros(len(totals))
    counts, by_source = np.zeros(len(totals), np.int64), np.zeros(len(totals))
    seen, surprised = np.empty(len(totals) + 1, np.int32), np.empty(len(totals), np.int32)
    for interval in range(len(odds)):
        bars = usual_bars if odds[interval] >= low_odds else no_bars
        n_seen = n_surprised = 0
        for cell in range(firsts[interval], lasts[interval]):
            column = unsigned(types[unsigned(cell)])
            before, bar = counts[column], bars[column]
            counts[column] = after = before + values[unsigned(cell)]
            seen[unsigned(n_seen)] = column
            n_seen += (before < bar) & (after >= bar)
        for kind in seen[:n_seen]:
            count = float(counts[kind])
            expected = (totals[kind] - count) * odds[interval]
            nats = surprise(count, expected, dispersion[kind], type_cost[kind])
            if nats:
                greatest[kind] = max(greatest[kind], nats)
                by_source[source[kind]] += nats - type_cost[kind]
                surprised[n_surprised] = source[kind]
                n_surprised += 1
        for place in surprised[:n_surprised]:
            evidence[interval] += max(by_source[place] - source_cost, 0.0)
            by_source[place] = 0.0
        if 8 * (lasts[interval] - firsts[interval]) > len(counts):
            counts[:] = 0
        else:
            for cell in range(firsts[interval], lasts[interval]):
                counts[unsigned(types[unsigned(cell)])] = 0
    return evidence, greatest
