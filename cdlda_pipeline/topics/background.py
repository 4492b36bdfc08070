"""The background topic: steady chatter, tied to time instead of being free in each episode."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..changepoints.evidence import UNSEEN, row_evidence
from ..changepoints.noise import Noise, measure_noise, slow_level
from ..counts import Counts
from .corpus import Corpus

_ROUNDS = 4
_SET_ASIDE_NATS = 3.0


@dataclass(frozen=True)
class Background:
    """In bucket t, type m is expected `level[t] * rates[m]` times."""

    rates: np.ndarray
    level: np.ndarray
    noise: Noise

    def exposures(self, bounds: np.ndarray) -> np.ndarray:
        """The level, summed between consecutive bounds."""
        return np.diff(np.concatenate([[0], np.cumsum(self.level)])[bounds])


_estimates: WeakKeyDictionary[Corpus, tuple[Background, np.ndarray]] = WeakKeyDictionary()


def least_evidence(n_buckets: int) -> float:
    """What makes an episode worth modelling: in a longer log, more happens by chance."""
    return math.log(n_buckets) + 6


def estimate_background(counts: Counts, corpus: Corpus) -> tuple[Background, np.ndarray]:
    """Estimate the chatter from what is left when the excess of loud episodes is set aside.

    Also marks the corpus's cells that are such excess. `counts` are those that it was cut from.
    """
    if corpus not in _estimates:  # both the models and the occurrences ask
        _estimates[corpus] = _estimate(counts, corpus)
    return _estimates[corpus]


def _estimate(counts: Counts, corpus: Corpus) -> tuple[Background, np.ndarray]:
    matrix, noise = corpus.matrix, measure_noise(counts)
    n_episodes, n_types = matrix.shape
    lengths, per_episode = np.diff(corpus.bounds), np.diff(matrix.indptr)
    volume, totals, sizes = counts.per_bucket, matrix.sum(axis=0), matrix.sum(axis=1)
    excess = np.zeros(matrix.nnz, bool)
    aside = np.zeros(0, np.int64)
    rates = totals + UNSEEN
    for _ in range(_ROUNDS):
        episodes = np.searchsorted(matrix.indptr, aside, side="right") - 1
        types, messages = matrix.indices[aside], matrix.data[aside]
        kept = 1 - np.bincount(episodes, messages, n_episodes) / np.maximum(sizes, 1)
        covered = 1 - np.bincount(episodes, rates[types], n_episodes) / rates.sum()
        level = slow_level(
            volume * np.repeat(kept, lengths), np.repeat(covered, lengths), counts.bucket_seconds
        )
        exposures = np.add.reduceat(level, corpus.bounds[:-1])
        quiet = counts.n_buckets - np.bincount(types, exposures[episodes], n_types)
        rates = (totals - np.bincount(types, messages, n_types) + UNSEEN) / np.maximum(quiet, 1)
        expected = np.repeat(exposures, per_episode) * rates[matrix.indices]
        evidence, surprises, named = row_evidence(matrix, expected, noise)
        loud = np.repeat(evidence > least_evidence(counts.n_buckets), per_episode)
        excess = loud & named
        # A type that is named anywhere is suspect in every loud episode.
        suspect = np.bincount(matrix.indices[excess], minlength=n_types) > 0
        suspect = loud & suspect[matrix.indices] & (surprises > _SET_ASIDE_NATS)
        aside = np.flatnonzero(excess | suspect)
    return Background(rates, level, noise), excess
