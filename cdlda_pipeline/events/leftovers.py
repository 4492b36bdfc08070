"""Bursts that no known signature explains."""

import numpy as np
from scipy import sparse

from ..changepoints.bursts import Usual, find_bursts
from ..changepoints.evidence import weigh
from ..counts import Counts
from ..topics.background import Background
from .findings import Signature

_WIDTHS = (1, 2, 4, 16, 64, 256)
_MOST_SIGNATURES = 200
_SAME_EVENT = 0.65


def leftover_signatures(
    counts: Counts,
    background: Background,
    claimed: sparse.csr_array,
    least: float,
    history: int = 0,
) -> list[Signature]:
    """A signature for each kind of burst in the counts that events have not `claimed`.

    `history` is for how many buckets the background's rates were seen before these counts.
    """
    rest = _unclaimed(counts.matrix, claimed)
    usual = Usual(
        rest.sum(axis=0) + history * background.rates, counts.n_buckets + history, background.level
    )
    bursts, _ = find_bursts(rest, usual, background.noise, _WIDTHS, least)
    signatures: list[Signature] = []
    for burst in bursts:
        logged = rest[burst.start : burst.end].sum(axis=0)
        expected = usual.expected(burst.start, burst.end, logged)
        types = np.flatnonzero(weigh(logged, expected, background.noise)[2])
        signature = Signature.of(types, (logged - expected)[types])
        if all(signature.overlap(other) < _SAME_EVENT for other in signatures):
            signatures.append(signature)
        if len(signatures) == _MOST_SIGNATURES:
            break
    return signatures


def _unclaimed(matrix: sparse.csr_array, claimed: sparse.csr_array) -> sparse.csr_array:
    """The counts less the claimed ones, sharing the matrix's indices."""
    data = matrix.data.copy()
    for bucket in np.flatnonzero(np.diff(claimed.indptr)):
        first, end = matrix.indptr[bucket : bucket + 2]
        cells = slice(*claimed.indptr[bucket : bucket + 2])
        places = first + np.searchsorted(matrix.indices[first:end], claimed.indices[cells])
        data[places] -= np.rint(claimed.data[cells]).astype(data.dtype)
    return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
