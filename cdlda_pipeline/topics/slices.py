"""The part of the corpus that events have to explain, split into folds by slices of time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..changepoints.noise import Noise
from ..counts import Counts
from .background import Background
from .corpus import Corpus


@dataclass(frozen=True)
class Sample:
    """Counts per episode and type, and for how many buckets each cell was watched.

    Type m was watched for `watched[e, shift[m]]` buckets of episode e, in each of which the
    background logs it `level[e] * rates[m]` times.
    """

    matrix: sparse.csr_array
    watched: np.ndarray
    shift: np.ndarray
    level: np.ndarray
    rates: np.ndarray
    noise: Noise

    def buckets(self, episodes: np.ndarray, types: np.ndarray) -> np.ndarray:
        """For how many buckets these cells were watched; the arguments broadcast."""
        return self.watched[episodes, self.shift[types]]

    def background(self, episodes: np.ndarray, types: np.ndarray) -> np.ndarray:
        """The background's messages in these cells; never quite 0, so that ratios exist."""
        return self.chatter(episodes, types, self.buckets(episodes, types))

    def chatter(self, episodes: np.ndarray, types: np.ndarray, buckets: np.ndarray) -> np.ndarray:
        """`background`, given the cells' `buckets`."""
        return self.level[episodes] * self.rates[types] * buckets + 1e-12


def slice_corpus(
    counts: Counts, corpus: Corpus, background: Background, excess: np.ndarray, n_folds: int
) -> dict[str, np.ndarray]:
    """Keep the episodes and types that hold any excess, as the plain arrays that `sample` reads.

    Bucket t of the i-th type goes to fold (t + i) mod `n_folds`. Copies of a line share a bucket,
    so they are held out together and cannot vouch for each other; and every episode, even one of
    a single bucket, is in both parts, so a fault that happened once can show its worth.
    """
    matrix = corpus.matrix
    episodes = np.unique(np.searchsorted(matrix.indptr, np.flatnonzero(excess), side="right") - 1)
    types = np.unique(matrix.indices[excess])
    lengths = np.diff(corpus.bounds)
    row_of_episode = np.full(len(lengths), -1)
    row_of_episode[episodes] = np.arange(len(episodes))
    row_of_bucket = np.repeat(row_of_episode, lengths)
    loud = np.flatnonzero(row_of_bucket >= 0)
    watched = np.zeros((len(episodes), n_folds))
    np.add.at(watched, (row_of_bucket[loud], loud % n_folds), 1)
    cells = counts.matrix[:, types][loud].tocoo()
    buckets = loud[cells.row]
    stacked = sparse.csr_array(
        (
            cells.data,
            ((buckets + cells.col) % n_folds * len(episodes) + row_of_bucket[buckets], cells.col),
        ),
        shape=(n_folds * len(episodes), len(types)),
    )
    noise = background.noise.of(types)
    return {
        "episodes": episodes,
        "types": types,
        "data": stacked.data.astype(np.float64),
        "indices": stacked.indices,
        "indptr": stacked.indptr,
        "watched": watched,
        "level": (background.exposures(corpus.bounds) / lengths)[episodes],
        "background_rates": background.rates,
        "dispersion": noise.dispersion,
        "source": noise.source,
        "type_cost": noise.type_cost,
        "source_cost": np.array([noise.source_cost]),
    }


def sample(arrays: Mapping[str, np.ndarray], folds: list[int]) -> Sample:
    """The counts of these folds together."""
    (n_episodes, n_folds), types = arrays["watched"].shape, arrays["types"]
    stacked = sparse.csr_array(
        (arrays["data"], arrays["indices"], arrays["indptr"]), (n_folds * n_episodes, len(types))
    )
    first, *others = (stacked[fold * n_episodes : (fold + 1) * n_episodes] for fold in folds)
    shifts = np.arange(n_folds)
    costs = arrays["type_cost"], float(arrays["source_cost"][0])
    return Sample(
        matrix=sum(others, first),
        watched=np.sum([arrays["watched"][:, (fold - shifts) % n_folds] for fold in folds], axis=0),
        shift=np.arange(len(types)) % n_folds,
        level=arrays["level"],
        rates=arrays["background_rates"][types],
        noise=Noise(arrays["dispersion"], arrays["source"], *costs),
    )
