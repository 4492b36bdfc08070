"""The adaptive method's LDA: a range of K that extends itself, and its cross-validation."""

import logging
from collections.abc import Mapping

import numpy as np
from scipy import sparse

from ..counts import Counts
from ..kernels import on_cores_for_cells
from ..settings import Settings
from .background import estimate_background, least_evidence
from .corpus import Corpus
from .factors import Factors, held_out_score, refit
from .growth import Growth
from .model import Model, Plan
from .slices import Sample, sample, slice_corpus

logger = logging.getLogger(__name__)

# Every K at first, then steps of a sixth, which keeps the number of fits small.
_EVERY_K = 24
_DEFAULT_KS = (*range(_EVERY_K), *np.geomspace(_EVERY_K, 200, 14).round().astype(int).tolist())
# Events times loud episodes times types: some seconds of growth. A log with more has thousands of
# small faults, which the local episodes and the search for bursts find far sooner.
_MOST_WORK = 1e8
_POLISH_ITERATIONS = 10


def plan_adaptive(counts: Counts, corpus: Corpus, settings: Settings) -> Plan:
    """Grow a model on all the data and one on each fold's training part; keep them at each K."""
    n_folds = settings.model.fold_count(settings.method)
    starts = slice_corpus(counts, corpus, *estimate_background(counts, corpus), n_folds)
    size = len(starts["episodes"]) * len(starts["types"])
    asked = settings.model.ks or tuple(
        k for k in _DEFAULT_KS if k <= _EVERY_K or k * size <= _MOST_WORK
    )
    least = 0.0 if settings.model.ks else least_evidence(counts.n_buckets)
    follows = np.diff(starts["episodes"], prepend=-2) == 1
    whole = _grow(sample(starts, _training(n_folds, n_folds)), follows, asked, least)
    ks = tuple(sorted({min(k, max(whole)) for k in asked}))
    if settings.model.ks and ks[-1] < asked[0]:
        logger.warning("model.k is cut to %d: nothing is left for another event to explain", ks[-1])
    folds = on_cores_for_cells(
        lambda fold: _grow(sample(starts, _training(fold, n_folds)), follows, ks, least),
        range(n_folds),
        len(starts["data"]),
    )
    for fold, path in enumerate([*folds, whole]):
        starts[f"start_{fold}"] = np.vstack(
            [_pack(k, path[max(n for n in path if n <= k)]) for k in ks]
        )
    return Plan(ks, starts, open_ended=ks[-1] < asked[-1])


def fit_adaptive(corpus: Corpus, plan: Plan, k: int) -> Model:
    """Fit all `k` events together from where growth left them, and score each fold."""
    starts, n_folds = plan.starts, plan.starts["watched"].shape[1]
    n_types = corpus.matrix.shape[1]
    scores = on_cores_for_cells(
        lambda fold: held_out_score(_polish(starts, fold, k), sample(starts, [fold]), n_types),
        range(n_folds),
        len(starts["data"]),
    )
    factors, episodes = _polish(starts, n_folds, k), starts["episodes"]
    lengths = np.diff(corpus.bounds)[episodes] / corpus.matrix.sum(axis=1)[episodes]
    signatures = sparse.coo_array(factors.signatures)
    mixtures = sparse.coo_array(factors.rates * lengths[:, np.newaxis])
    return Model(
        k,
        sparse.csr_array(
            (signatures.data, (signatures.row, starts["types"][signatures.col])), (k, n_types)
        ),
        sparse.csr_array(
            (mixtures.data, (episodes[mixtures.row], mixtures.col)), (corpus.matrix.shape[0], k)
        ),
        np.array(scores),
    )


def _training(fold: int, n_folds: int) -> list[int]:
    """The folds but this one; `n_folds` itself stands for all the data."""
    return [other for other in range(n_folds) if other != fold]


def _grow(
    data: Sample, follows: np.ndarray, ks: tuple[int, ...], least: float
) -> dict[int, sparse.coo_array]:
    """For each K that growth passed: events by episodes and types, rates beside signatures."""
    return {model.shape[0]: model for model in Growth(data, follows, ks[-1]).models(least)}


def _pack(k: int, start: sparse.coo_array) -> np.ndarray:
    cells = np.column_stack([np.full(start.nnz, k), start.row, start.col, start.data])
    return cells[np.lexsort((start.col, start.row))]


def _polish(starts: Mapping[str, np.ndarray], fold: int, k: int) -> Factors:
    data = sample(starts, _training(fold, starts["watched"].shape[1]))
    n_episodes, n_types = data.matrix.shape
    packed = starts[f"start_{fold}"]
    _, events, columns, values = packed[packed[:, 0] == k].T
    both = np.zeros((k, n_episodes + n_types))
    both[events.astype(int), columns.astype(int)] = values
    factors = Factors(both[:, :n_episodes].T.copy(), both[:, n_episodes:].copy())
    refit(factors, data, np.arange(k), np.arange(n_episodes), _POLISH_ITERATIONS)
    return factors
