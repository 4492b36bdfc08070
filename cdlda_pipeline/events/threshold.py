"""The paper's Algorithm 3: an event occurs where its share of an episode exceeds eta."""

from itertools import pairwise

import numpy as np

from ..counts import Counts
from ..settings import Settings
from ..topics.corpus import Corpus
from ..topics.model import Model
from .findings import Event, Occurrence

# The paper has no roles. An event that is on for more of the window than this is no incident.
_BACKGROUND_SHARE = 0.75


def threshold_events(
    counts: Counts, corpus: Corpus, model: Model, settings: Settings
) -> list[Event]:
    """The model's events. Contiguous episodes make one occurrence, whose strength is its share."""
    signatures, mixtures = model.signatures.toarray(), model.mixtures.toarray()
    cells = _Cells(counts, corpus, signatures, mixtures)
    events = []
    for signature, shares in zip(signatures, mixtures.T, strict=True):
        on = np.concatenate([[False], shares > settings.paper.eta, [False]])
        runs = np.flatnonzero(np.diff(on)).reshape(-1, 2)
        occurrences = tuple(cells.occurrence(signature, shares, *run) for run in runs)
        covered = sum(occurrence.end - occurrence.start for occurrence in occurrences)
        role = "background" if covered > _BACKGROUND_SHARE * counts.n_buckets else "incident"
        types = np.flatnonzero(signature)
        events.append(Event(role, types, signature[types], occurrences))
    return events


class _Cells:
    """The corpus's non-zero cells, each with its first bucket and its modelled probability."""

    def __init__(
        self, counts: Counts, corpus: Corpus, signatures: np.ndarray, mixtures: np.ndarray
    ) -> None:
        self._corpus = corpus
        matrix = corpus.matrix
        self._episodes = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        self._first_buckets = np.empty(matrix.nnz, np.int64)
        self._probabilities = np.empty(matrix.nnz)
        for episode, (first, end) in enumerate(pairwise(corpus.bounds)):
            cells = slice(*matrix.indptr[episode : episode + 2])
            types = matrix.indices[cells]
            logged = counts.matrix[first:end].tocoo()
            earliest = _earliest(logged.col, first + logged.row.astype(np.int64), matrix.shape[1])
            self._first_buckets[cells] = earliest[types]
            self._probabilities[cells] = mixtures[episode] @ signatures[:, types]

    def occurrence(
        self, signature: np.ndarray, shares: np.ndarray, first: int, end: int
    ) -> Occurrence:
        """An event over the episodes from `first` up to `end`, with its part of each cell."""
        matrix, bounds = self._corpus.matrix, self._corpus.bounds
        cells = slice(matrix.indptr[first], matrix.indptr[end])
        columns, values = matrix.indices[cells], matrix.data[cells]
        own = shares[self._episodes[cells]] * signature[columns]
        parts = np.divide(own, self._probabilities[cells], out=own, where=own > 0)
        messages = np.bincount(columns, values * parts, len(signature))
        types = np.flatnonzero(messages)
        first_buckets = _earliest(columns, self._first_buckets[cells], len(signature))[types]
        strength = float(messages.sum() / values.sum())
        return Occurrence(
            int(bounds[first]), int(bounds[end]), types, messages[types], first_buckets, strength
        )


def _earliest(columns: np.ndarray, buckets: np.ndarray, n_types: int) -> np.ndarray:
    earliest = np.full(n_types, np.iinfo(np.int64).max)
    np.minimum.at(earliest, columns, buckets)
    return earliest
