"""Signatures for what no event has claimed: bursts, and jobs too quiet to be bursts."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from ..changepoints.bursts import Burst, Usual, find_bursts
from ..changepoints.evidence import UNSEEN, weigh
from ..changepoints.noise import Noise, measure_noise
from ..counts import Counts
from ..kernels import on_all_cores
from ..topics.background import Background
from ..topics.growth import SAME_EVENT
from .findings import Signature

_WIDTHS = (1, 2, 4, 16, 64, 256)  # of bursts, in buckets
_BRIEF_WIDTHS = _WIDTHS[:3]
_MOST_SIGNATURES = 200  # from one search: each has to be followed through the window
_CLOCKS = ((3600, 60), (86_400, 600))  # seconds of a period, and of a slot in it
_LEAST_CYCLES = 6  # to overlay, for a job too quiet to show in one
MANY_SOURCES = 5  # from which on a template is taken as network-wide


def burst_signatures(
    rest: Counts, background: Background, least: float, history: int = 0
) -> list[Signature]:
    """A signature for each kind of burst.

    `history` is for how many buckets the background's rates were seen before these counts.
    """
    totals = rest.per_type + history * background.rates
    usual = Usual(totals, rest.n_buckets + history, background.level)
    local = _of_bursts(rest.matrix, usual, background.noise, _WIDTHS, least)
    return distinct(local, _network_wide(rest, usual, least))


def clock_signatures(rest: Counts, background: Background, least: float) -> list[Signature]:
    """A signature for each burst that shows when all hours, or all days, are overlaid."""
    seconds = rest.start + np.arange(rest.n_buckets) * rest.bucket_seconds

    def overlay(clock: tuple[int, int]) -> Iterable[Signature]:
        period, slot = clock
        if seconds[-1] - seconds[0] < _LEAST_CYCLES * period or rest.bucket_seconds > slot:
            return ()
        fold = _indicator(seconds % period // slot, period // slot).T.tocsr()
        folded, level = fold @ rest.matrix, fold @ background.level
        usual = Usual(folded.sum(axis=0), level.sum(), level)
        return _of_bursts(folded, usual, background.noise, _BRIEF_WIDTHS, least)

    return distinct(*on_all_cores(overlay, _CLOCKS))


def _of_bursts(
    matrix: sparse.csr_array, usual: Usual, noise: Noise, widths: Sequence[int], least: float
) -> Iterator[Signature]:
    for burst in find_bursts(matrix, usual, noise, widths, least)[0]:
        excess, named = _excess(matrix, usual, noise, burst)
        yield Signature.of(np.flatnonzero(named), excess[named])


def _network_wide(rest: Counts, usual: Usual, least: float) -> Iterator[Signature]:
    """One line from each of many sources surprises in none of them, but does in their sum."""
    template, names = pd.factorize(rest.types["template"])
    by_template = _indicator(template, len(names))
    types = pd.DataFrame({"source": "", "template": names})
    summed = Counts(rest.start, rest.bucket_seconds, rest.matrix @ by_template, types)
    summed.matrix.sort_indices()
    noise = measure_noise(summed)
    overall = Usual(usual.totals @ by_template, usual.exposure, usual.level)
    for burst in find_bursts(summed.matrix, overall, noise, _BRIEF_WIDTHS, least)[0]:
        logged = rest.matrix[burst.start : burst.end].sum(axis=0)
        excess = logged - usual.expected(burst.start, burst.end, logged)
        members = _excess(summed.matrix, overall, noise, burst)[1][template] & (excess > UNSEEN)
        if rest.types["source"][members].nunique() >= MANY_SOURCES:
            yield Signature.of(np.flatnonzero(members), excess[members])


def _excess(
    matrix: sparse.csr_array, usual: Usual, noise: Noise, burst: Burst
) -> tuple[np.ndarray, np.ndarray]:
    """Each column's messages above the usual, and whether it is part of the burst."""
    logged = matrix[burst.start : burst.end].sum(axis=0)
    expected = usual.expected(burst.start, burst.end, logged)
    return logged - expected, weigh(logged, expected, noise)[2]


def _indicator(groups: np.ndarray, n_groups: int) -> sparse.csr_array:
    arrays = (
        np.ones(len(groups), np.int32),
        groups.astype(np.int32),
        np.arange(len(groups) + 1, dtype=np.int32),
    )
    return sparse.csr_array(arrays, (len(groups), n_groups))


def distinct(*searches: Iterable[Signature]) -> list[Signature]:
    """The first of each kind of signature."""
    signatures: list[Signature] = []
    for signature in (each for search in searches for each in search):
        if all(signature.overlap(other) < SAME_EVENT for other in signatures):
            signatures.append(signature)
        if len(signatures) == _MOST_SIGNATURES:
            break
    return signatures
