"""LDA with the incident as the document and no place in its words: K counts kinds of fault."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from .completion import halve
from .model import Model
from .priors import MIXTURE_PRIOR, SIGNATURE_PRIOR
from .selection import score_table, select_model

# Two documents are of one kind from this Bhattacharyya coefficient on. Topics that are any closer
# would be variants of one fault, which a long enough log always rewards.
SAME_FAMILY = 0.77
_WORDS = 40  # in each document, so that a large incident has no more say than a small one
_MOST_DOCUMENTS = 1000  # that the model is fitted on
_EVERY_K, _MOST_K, _KS_TRIED = 4, 60, 10  # every K up to the first, then so many up to the second
_FOLDS, _ITERATIONS = 5, 8


@dataclass(frozen=True)
class Families:
    """The family of each document, from 0; and the `family_scores` table."""

    of_documents: np.ndarray
    scores: pd.DataFrame


def find_families(documents: sparse.csr_array, seed: int = 0) -> Families:
    """Each row sums to 1. A kind too rare for cross-validation to reward is still a family."""
    total = documents.shape[0]
    if not total:
        return Families(np.zeros(0, np.int64), score_table([], _unscored()))
    sample = documents[np.unique(np.linspace(0, total - 1, _MOST_DOCUMENTS).astype(int))]
    columns, groups = np.unique(sample.indices), _groups(sample)
    words = (sample[:, columns] * _WORDS).ceil().astype(np.int64)
    most = min(int(groups.max()) + 1, _MOST_K)
    few = min(most, _EVERY_K)
    ks = sorted({*range(1, few), *np.linspace(few, most, _KS_TRIED).astype(int).tolist()})
    random = np.random.default_rng(seed)
    folds, halves = random.permutation(len(groups)) % _FOLDS, halve(words, random)
    models = [_cross_validated(words, groups, k, folds, halves) for k in ks]
    selected = select_model(models)
    topic = likeness(documents[:, columns], selected.signatures).argmax(axis=1)
    # With too few topics, one is a blend of kinds. It keeps those like the kind that it grew from.
    fits = likeness(documents, _means(sample, groups)[: selected.k])[np.arange(total), topic]
    families = _with_rare_kinds(documents, np.where(fits >= SAME_FAMILY, topic, -1))
    return Families(families, score_table(models, selected))


def likeness(documents: sparse.csr_array, signatures: sparse.csr_array) -> np.ndarray:
    """The Bhattacharyya coefficient of each document with each signature."""
    return (documents.sqrt() @ signatures.sqrt().T).toarray()


def _unscored() -> Model:
    return Model(0, sparse.csr_array((0, 0)), sparse.csr_array((0, 0)), np.zeros(0))


def _groups(documents: sparse.csr_array) -> np.ndarray:
    """Where the topics start: clusters of like documents, numbered from the largest."""
    if documents.shape[0] == 1:
        return np.zeros(1, np.int64)
    distances = squareform((1 - likeness(documents, documents)).clip(0), checks=False)
    clusters = fcluster(linkage(distances, "average"), 1 - SAME_FAMILY, "distance")
    order = pd.Series(clusters).value_counts(sort=False).sort_values(ascending=False, kind="stable")
    return order.index.get_indexer(clusters)


def _cross_validated(
    words: sparse.csr_array,
    groups: np.ndarray,
    k: int,
    folds: np.ndarray,
    halves: tuple[sparse.csr_array, sparse.csr_array],
) -> Model:
    """Each fold's score is for half the words of its incidents, given the other half."""
    scores = []
    for fold in range(_FOLDS if len(groups) >= _FOLDS else 0):
        signatures = _fit(words[folds != fold], groups[folds != fold], k)
        shown, hidden = (half[folds == fold] for half in halves)
        mixtures = _mixtures(shown, signatures)
        scores.append(hidden.data @ np.log(_expected(hidden, mixtures, signatures)) / hidden.sum())
    signatures = _fit(words, groups, k)
    mixtures = sparse.csr_array(_mixtures(words, signatures))
    return Model(k, sparse.csr_array(signatures), mixtures, np.array(scores))


def _fit(words: sparse.csr_array, groups: np.ndarray, k: int) -> np.ndarray:
    """EM for the signatures, from the `k` largest groups."""
    mixtures = _shares((groups[:, np.newaxis] == np.arange(k)) + 0.0, MIXTURE_PRIOR / _WORDS / k)
    signatures = _shares(((groups[:, np.newaxis] == np.arange(k)) + 0.0).T @ words, SIGNATURE_PRIOR)
    for _ in range(_ITERATIONS):
        ratios = _ratios(words, mixtures, signatures)
        mixtures, signatures = (
            _shares(mixtures * (ratios @ signatures.T), MIXTURE_PRIOR / k),
            _shares(signatures * (ratios.T @ mixtures).T, SIGNATURE_PRIOR),
        )
    return signatures


def _mixtures(words: sparse.csr_array, signatures: np.ndarray) -> np.ndarray:
    k = len(signatures)
    mixtures = np.full((words.shape[0], k), 1 / k)
    for _ in range(_ITERATIONS):
        gained = mixtures * (_ratios(words, mixtures, signatures) @ signatures.T)
        mixtures = _shares(gained, MIXTURE_PRIOR / k)
    return mixtures


def _expected(words: sparse.csr_array, mixtures: np.ndarray, signatures: np.ndarray) -> np.ndarray:
    rows = np.repeat(np.arange(words.shape[0]), np.diff(words.indptr))
    return np.einsum("ik,ki->i", mixtures[rows], signatures[:, words.indices])


def _ratios(
    words: sparse.csr_array, mixtures: np.ndarray, signatures: np.ndarray
) -> sparse.csr_array:
    ratios = words.data / _expected(words, mixtures, signatures)
    return sparse.csr_array((ratios, words.indices, words.indptr), words.shape)


def _shares(counts: np.ndarray, prior: float) -> np.ndarray:
    return (counts + prior) / (counts + prior).sum(axis=1, keepdims=True)


def _means(documents: sparse.csr_array, groups: np.ndarray) -> sparse.csr_array:
    weights = 1 / np.bincount(groups)[groups]
    return sparse.csr_array((weights, (groups, np.arange(len(groups))))) @ documents


def _with_rare_kinds(documents: sparse.csr_array, families: np.ndarray) -> np.ndarray:
    """Group the documents whose family is -1 among themselves, a part at a time."""
    while len(left := np.flatnonzero(families < 0)):
        some, later, taken = left[:_MOST_DOCUMENTS], left[_MOST_DOCUMENTS:], families.max() + 1
        groups = _groups(documents[some])
        families[some] = taken + groups
        near = likeness(documents[later], _means(documents[some], groups))
        families[later] = np.where(near.max(axis=1) >= SAME_FAMILY, taken + near.argmax(axis=1), -1)
    return pd.factorize(families)[0]
