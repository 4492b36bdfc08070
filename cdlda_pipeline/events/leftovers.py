"""Signatures for what no event has claimed: bursts, and jobs too quiet to be bursts."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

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
from .meaning import Meaning

_WIDTHS = (1, 2, 4, 16, 64, 256)
_MOST_SIGNATURES = 200
_CLOCKS = ((3600, 60), (86_400, 600))  # seconds of a period, and of a slot in it
_LEAST_CYCLES = 6
MANY_SOURCES = 5
_SILENT_SECONDS = 2 * 86_400
_RARE_TROUBLE = 0.2  # share of buckets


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


def trouble_signatures(
    rest: Counts, background: Background, meaning: Meaning, least: float
) -> tuple[list[Signature], Background]:
    """Bursts of lines about failure and recovery, in a short log that has few such lines.

    An hour of log cannot show that a link going down is rare, but it is known to be: those types
    are credited with two silent days. Returns the background with that credit, too.
    """
    grave = (meaning.trouble > 0) | meaning.recovery | meaning.severe
    silent = _SILENT_SECONDS // rest.bucket_seconds
    if rest.n_buckets > silent or np.mean(rest.matrix @ grave > 0) > _RARE_TROUBLE:
        return [], background
    matrix = rest.matrix * grave.astype(np.int32)
    usual = Usual(matrix.sum(axis=0), rest.n_buckets + silent, background.level)
    # These are only candidates, and one that recurs gathers its evidence from all its occurrences.
    bursts = _of_bursts(matrix.tocsr(), usual, background.noise, _WIDTHS[:3], 0.6 * least)
    signatures = distinct(bursts)
    rates = background.rates.copy()
    for signature in signatures:
        rates[signature.types] = background.rates[signature.types] * rest.n_buckets / usual.exposure
    return signatures, replace(background, rates=rates)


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
        return _of_bursts(folded, usual, background.noise, (1, 2, 4), least)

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
    for burst in find_bursts(summed.matrix, overall, noise, _WIDTHS[:3], least)[0]:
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
