"""How much the counts vary when nothing is happening."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import ndimage, sparse

from ..counts import Counts
from ..kernels import kernel, unsigned

_SPARED_PEAKS = 4  # a type's largest counts may be faults; only what recurs more often is noise
_RELIABLE_CELLS = 10
_CLUMP_BUCKETS = 16
_SAMPLED_TYPES, _ENOUGH_TYPES = 1000, 30
_SAMPLED_CELLS = 500_000
_COMMON_CELLS = 200  # of a template, on any source; what is rarer may be a fault's
_LEAST_COMPANY = 0.5  # other types beside it, beyond chance
_BLOCK_SECONDS = 1800
_BLOCKS_EACH_SIDE = 6
_STEADYING_MESSAGES = 5.0  # added to each block, so that a sparse log has an even level


@dataclass(frozen=True)
class Noise:
    """What a surprise has to exceed, with an entry per message type.

    `dispersion` is variance over mean. Among many types some are always surprising by chance, so
    naming a source costs `source_cost` nats of evidence, and a type within it `type_cost`. The part
    of that which is `company` is owed again each time that the type is logged.
    """

    dispersion: np.ndarray
    source: np.ndarray
    type_cost: np.ndarray
    source_cost: float
    company: np.ndarray | None = None

    @property
    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """The fields, in the form that a kernel takes."""
        return self.dispersion, self.source, self.type_cost, self.source_cost

    def of(self, types: np.ndarray) -> "Noise":
        """The entries of these types."""
        entries = self.dispersion[types], self.source[types], self.type_cost[types]
        return Noise(*entries, self.source_cost)


def measure_noise(counts: Counts) -> Noise:
    """Estimate dispersion from successive differences, which a lasting fault hardly raises."""
    matrix = counts.matrix
    # Noise comes type by type. Where many types speak at once, something is happening.
    speaking = np.diff(matrix.indptr)
    calm = np.flatnonzero(speaking <= 3 * np.median(speaking if len(speaking) else 0) + 3)
    arrays = matrix.indptr, matrix.indices, matrix.data, calm
    with ThreadPoolExecutor(1) as beside:
        in_blocks = beside.submit(_dispersion_in_blocks, matrix, calm)
        peaks = _peaks(*arrays, matrix.shape[1], _SPARED_PEAKS + 1).min(axis=1)
        cells, whole, trimmed = _dispersions(*arrays, np.maximum(peaks, 1.0))
    usual = max(_median(whole, cells), in_blocks.result())
    source, names = pd.factorize(counts.types["source"])
    type_cost = np.log1p(np.bincount(source, minlength=1)[source] / 3)
    company = _company_cost(counts, source)
    source_cost = float(np.log1p(len(names) / 2))
    return Noise(
        np.maximum(trimmed, usual),
        source.astype(np.int64),
        type_cost + company,
        source_cost,
        company,
    )


def _company_cost(counts: Counts, source: np.ndarray) -> np.ndarray:
    """Six lines that always come together, as a login's do, are one surprise and not six.

    So each of them costs its share of what it would surprise by alone.
    """
    step = counts.matrix.nnz // _SAMPLED_CELLS + 1
    sample = (counts.matrix[::step] if step > 1 else counts.matrix).tocoo(copy=False)
    template = pd.factorize(counts.types["template"])[0]
    speaker, n_buckets = source[sample.col], max(sample.shape[0], 1)
    moment = np.cumsum((np.diff(sample.row, prepend=-1) != 0) | (np.diff(speaker, prepend=-1) != 0))
    by_chance = np.bincount(speaker) / n_buckets
    beside = np.bincount(moment)[moment] - 1 - by_chance[speaker]
    heard = np.bincount(template[sample.col], minlength=len(template))
    company = np.bincount(template[sample.col], beside, len(template)) / np.maximum(heard, 1)
    company = np.where((heard * step >= _COMMON_CELLS) & (company >= _LEAST_COMPANY), company, 0)[
        template
    ]
    everywhere = np.bincount(sample.col, minlength=len(source)) * step
    return (
        company
        / (company + 1)
        * np.log(max(counts.n_buckets, 1) / np.clip(everywhere, 1, counts.n_buckets or 1))
    )


def _median(dispersions: np.ndarray, cells: np.ndarray) -> float:
    reliable = dispersions[cells >= _RELIABLE_CELLS]
    return max(1.0, float(np.median(reliable))) if len(reliable) else 1.0


def _dispersion_in_blocks(matrix: sparse.csr_array, calm: np.ndarray) -> float:
    """The usual dispersion over longer buckets, which sees chatter that bursts for minutes."""
    sample = matrix[:, :: matrix.shape[1] // _SAMPLED_TYPES + 1][calm].tocoo()
    blocks = np.arange(matrix.shape[0] // _CLUMP_BUCKETS + 1)
    rows = (calm[sample.row] // _CLUMP_BUCKETS).astype(np.int32)
    summed = sparse.csr_array((sample.data, (rows, sample.col)), (len(blocks), sample.shape[1]))
    arrays = summed.indptr, summed.indices, summed.data, blocks
    cells, whole, _ = _dispersions(*arrays, np.ones(sample.shape[1]))
    # Among a few types, the median one may well be a fault's.
    return _median(whole, cells) if (cells >= _RELIABLE_CELLS).sum() >= _ENOUGH_TYPES else 1.0


def slow_level(messages: np.ndarray, weights: np.ndarray, bucket_seconds: int) -> np.ndarray:
    """The swing of the volume, per bucket and with mean 1: a running median over six hours.

    `weights` says how much of the usual volume each bucket's `messages` cover.
    """
    block = max(1, _BLOCK_SECONDS // bucket_seconds)
    starts = np.arange(0, max(len(messages) - block // 2, 1), block)
    centres = (starts + np.append(starts[1:], len(messages)) - 1) / 2
    covered = np.add.reduceat(weights, starts)
    seen = covered >= min(0.2 * block, covered.max())
    volume = np.add.reduceat(messages, starts)[seen] / np.maximum(covered[seen], 1e-9) * block
    volume = np.interp(centres, centres[seen], volume)
    size = 2 * _BLOCKS_EACH_SIDE + 1
    # The first follows a slope to the window's edge; the second does not follow a storm there.
    level = np.minimum(
        ndimage.median_filter(volume, size, mode="nearest"),
        3 * ndimage.median_filter(volume, min(size, 2 * len(volume) - 1), mode="mirror"),
    )
    level = np.interp(np.arange(len(messages)), centres, level + _STEADYING_MESSAGES)
    return level / level.mean()


@kernel
def _peaks(
    indptr: np.ndarray,
    types: np.ndarray,
    values: np.ndarray,
    buckets: np.ndarray,
    n_types: int,
    n_peaks: int,
) -> np.ndarray:
    """Each type's largest counts in these buckets, in rising order."""
    peaks = np.zeros((n_types, n_peaks), np.int32)
    for bucket in buckets:
        for cell in range(indptr[bucket], indptr[bucket + 1]):
            kind, value, place = unsigned(types[cell]), values[cell], 0
            while place < n_peaks and peaks[kind, place] < value:
                if place:
                    peaks[kind, place - 1] = peaks[kind, place]
                peaks[kind, place] = value
                place += 1
    return peaks


@kernel
def _dispersions(
    indptr: np.ndarray, types: np.ndarray, values: np.ndarray, buckets: np.ndarray, caps: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per type: its cells, and sum(x[t] (x[t] - x[t - 1])) / sum(x) without and with the cap."""
    sums = np.zeros((len(caps), 7))  # cells, last bucket + 1, last count, two pairs of sums
    for bucket in buckets:
        for cell in range(indptr[bucket], indptr[bucket + 1]):
            kind, value = unsigned(types[cell]), float(values[cell])
            before = sums[kind, 2] if sums[kind, 1] == bucket else 0.0
            capped = min(value, caps[kind])
            sums[kind, 0] += 1
            sums[kind, 1], sums[kind, 2] = bucket + 1, value
            sums[kind, 3] += value * (value - before)
            sums[kind, 4] += value
            sums[kind, 5] += capped * (capped - min(before, caps[kind]))
            sums[kind, 6] += capped
    whole, trimmed = np.ones(len(caps)), np.ones(len(caps))
    for kind in range(len(caps)):
        if sums[kind, 0]:
            whole[kind] = sums[kind, 3] / sums[kind, 4]
            trimmed[kind] = sums[kind, 5] / sums[kind, 6]
    return sums[:, 0], whole, trimmed
