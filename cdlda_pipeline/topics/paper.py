"""The paper's LDA: an engine fitted for each K, and cross-validated over episodes."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from ..cores import CORES
from ..errors import InputError
from ..kernels import on_all_cores
from ..settings import Settings
from .completion import completion_score, fit_mixtures, halve
from .corpus import Corpus
from .gibbs import SWEEPS, fit_gibbs
from .model import Model, Plan
from .spectral import fit_spectral
from .variational import count_events, fit_variational

logger = logging.getLogger(__name__)

# An engine turns episodes by types, with no empty row or column, into K signatures.
Engine = Callable[[sparse.csr_array, int, np.random.Generator, int | None], np.ndarray]
ENGINES: Mapping[str, Engine] = {
    "gibbs": fit_gibbs,
    "variational": fit_variational,
    "spectral": fit_spectral,
}
_DEFAULT_KS = range(1, 21)
_DRAWS_PER_CORE_MINUTE = 3e9  # roughly; it only serves a warning
_LONG_MINUTES = 10


def plan_paper(corpus: Corpus, settings: Settings) -> Plan:
    """The values of K to fit. No more events can be told apart than there are episodes or types."""
    asked = settings.model.ks
    if asked and asked[0] == 0 and settings.method == "paper":
        raise InputError("model.k: the paper's method needs at least one event; start at 1")
    matrix, _ = _occupied(corpus.matrix)
    most = min(matrix.shape)
    if asked and asked[0] > most:
        logger.warning("model.k is cut to %d: there are no more episodes or message types", most)
    if settings.model.k == "hdp" and most > 1:
        with threadpool_limits(1):
            asked = (count_events(matrix, np.random.default_rng(settings.model.seed)),)
    ks = tuple(sorted({min(k, most) for k in asked or _DEFAULT_KS}))
    _warn_if_long(int(matrix.data.sum()), len(ks), settings)
    return Plan(ks, open_ended=ks[-1] == most)


def fit_paper(corpus: Corpus, plan: Plan, k: int, settings: Settings) -> Model:
    """Fit `k` events to all episodes, and score `k` on each fold. Every fit starts afresh."""
    folds = deal_folds(corpus.matrix, settings)
    # The folds fill the cores, and BLAS rounds differently for each number of its own threads.
    with threadpool_limits(1):
        model = fit_events(corpus, k, settings)
        scores = on_all_cores(lambda fold: _score_fold(corpus.matrix, fold, k, settings), folds)
    return replace(model, scores=np.array([score for score in scores if score is not None]))


def fit_events(corpus: Corpus, k: int, settings: Settings) -> Model:
    """Fit `k` events to all episodes, largest first, without scores."""
    n_episodes, n_types = corpus.matrix.shape
    if not k or not corpus.matrix.nnz:
        empty = sparse.csr_array((0, n_types)), sparse.csr_array((n_episodes, 0))
        return Model(0, *empty, np.empty(0))
    matrix, types = _occupied(corpus.matrix)
    signatures = np.zeros((k, n_types))
    signatures[:, types] = _run_engine(matrix, k, settings)
    mixtures = fit_mixtures(corpus.matrix, signatures)
    messages = corpus.matrix.sum(axis=1) @ mixtures
    order = np.argsort(-messages, kind="stable")
    signatures = _trim(signatures, messages)[order]
    return Model(k, sparse.csr_array(signatures), sparse.csr_array(mixtures[:, order]), np.empty(0))


def deal_folds(matrix: sparse.csr_array, settings: Settings) -> list[np.ndarray]:
    """The episodes of each fold: at most a fold per episode, and none if there is only one."""
    episodes = np.flatnonzero(np.diff(matrix.indptr))
    if settings.model.fold_order == "random":
        episodes = np.random.default_rng(settings.model.seed).permutation(episodes)
    count = min(settings.model.fold_count(settings.method), len(episodes))
    return [np.sort(episodes[fold::count]) for fold in range(count)] if count > 1 else []


def _score_fold(
    matrix: sparse.csr_array, held_out: np.ndarray, k: int, settings: Settings
) -> float | None:
    """Train on the other episodes and complete these; None if they leave nothing to score.

    Types that training never saw say nothing about K and are left out. No event at all is scored
    as one unchanging mix. The halves are the same for every K.
    """
    training, types = _occupied(matrix[np.setdiff1d(np.arange(matrix.shape[0]), held_out)])
    rng = np.random.default_rng([settings.model.seed, held_out[0]])
    shown, hidden = halve(matrix[held_out][:, types], rng)
    if not hidden.nnz:
        return None
    return completion_score(_run_engine(training, max(k, 1), settings), shown, hidden)


def _run_engine(matrix: sparse.csr_array, k: int, settings: Settings) -> np.ndarray:
    model = settings.model
    if k == 1:
        return matrix.sum(axis=0)[np.newaxis] / matrix.data.sum()
    rng = np.random.default_rng([model.seed, k])
    return ENGINES[model.engine or "gibbs"](matrix, k, rng, model.iterations)


def _occupied(matrix: sparse.csr_array) -> tuple[sparse.csr_array, np.ndarray]:
    """The matrix without its empty rows and columns, and which columns are left."""
    types = np.flatnonzero(matrix.sum(axis=0))
    return matrix[np.flatnonzero(np.diff(matrix.indptr))][:, types], types


def _trim(signatures: np.ndarray, messages: np.ndarray) -> np.ndarray:
    """Drop the types that are in a signature only by the prior: under a tenth of a message."""
    kept = signatures * messages[:, np.newaxis] >= 0.1
    kept[np.arange(len(kept)), signatures.argmax(axis=1)] = True
    trimmed = signatures * kept
    return trimmed / trimmed.sum(axis=1, keepdims=True)


def _warn_if_long(messages: int, n_models: int, settings: Settings) -> None:
    model = settings.model
    draws = messages * n_models * model.fold_count(settings.method) * (model.iterations or SWEEPS)
    minutes = draws / _DRAWS_PER_CORE_MINUTE / CORES
    if model.engine in (None, "gibbs") and minutes > _LONG_MINUTES:
        logger.warning(
            f"Gibbs sampling of {messages:,} messages for {n_models} values of K will take about "
            f"{minutes:,.0f} minutes. Set one model.k, fewer model.folds, or "
            "model.engine=variational, whose time does not grow with the messages."
        )
