"""The Gibbs engine and the default LDA against tomotopy, on a simulated network's episodes.

python -m benchmarks.lda [--messages N] [--sweeps N]
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import tomotopy
from scipy import sparse
from threadpoolctl import threadpool_limits

from cdlda_pipeline import topics
from cdlda_pipeline.changepoints import find_change_points
from cdlda_pipeline.changepoints.evidence import UNSEEN
from cdlda_pipeline.cores import CORES
from cdlda_pipeline.counts import Counts
from cdlda_pipeline.settings import Settings
from cdlda_pipeline.simulate import simulate
from cdlda_pipeline.simulate.scenarios import carrier
from cdlda_pipeline.topics.completion import completion_score
from cdlda_pipeline.topics.gibbs import fit_gibbs
from cdlda_pipeline.topics.priors import MIXTURE_PRIOR, SIGNATURE_PRIOR

K = 20
HELD_OUT = 0.1
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Throughput:
    """Messages sampled per second of CPU time, each on one thread."""

    ours: float
    tomotopy: float

    def __str__(self) -> str:
        return (
            f"Gibbs, K = {K}, one thread each: {self.ours / 1e6:.1f}M messages/s, tomotopy "
            f"{self.tomotopy / 1e6:.1f}M ({self.ours / self.tomotopy:.1f} times)"
        )


@dataclass(frozen=True)
class Fit:
    """The topics of a fit, the time that it took, and its held-out log-likelihood per message."""

    topics: int
    seconds: float
    cpu_seconds: float
    log_likelihood: float

    def __str__(self) -> str:
        return (
            f"{self.log_likelihood:.4f} with {self.topics} topics in {self.seconds:.1f} s "
            f"({self.cpu_seconds:.1f} s CPU)"
        )


@dataclass(frozen=True)
class Race:
    """The default LDA against tomotopy after `sweeps`, both free to use all cores."""

    ours: Fit
    with_chatter_alone: float
    tomotopy: Fit
    sweeps: int

    def __str__(self) -> str:
        reached = self.ours.log_likelihood >= self.tomotopy.log_likelihood
        return (
            f"Held-out log-likelihood, {K} events, {CORES} cores: default LDA {self.ours}, "
            f"tomotopy after {self.sweeps} sweeps {self.tomotopy}: "
            f"{self.tomotopy.seconds / self.ours.seconds:.1f} times as fast"
            + ("" if reached else ", but short of tomotopy's likelihood")
            + f". With the steady chatter alone as our last topic: {self.with_chatter_alone:.4f}"
        )


def gibbs_against_tomotopy(messages: int = 1_000_000, sweeps: int = 50) -> Throughput:
    """Both sample the paper's episodes of one network, with the same priors.

    Our time includes choosing the start; tomotopy's leaves out loading the documents.
    """
    counts = simulate(carrier(messages)).counts()
    matrix = _episodes(counts, Settings(method="paper")).matrix
    rng, peer = np.random.default_rng(0), _tomotopy_model(matrix, K)
    fit_gibbs(matrix[:2], 2, rng, 1)  # compiles
    with threadpool_limits(1):
        _, _, ours = _timed(lambda: fit_gibbs(matrix, K, rng, sweeps))
    _, _, theirs = _timed(lambda: peer.train(sweeps, workers=1))
    draws = int(matrix.sum()) * sweeps
    return Throughput(draws / ours, draws / theirs)


def default_against_tomotopy(messages: int = 1_000_000, sweeps: int = 200) -> Race:
    """Both learn on nine tenths of the messages of a network with 20 planted events.

    One function scores both on the other tenth, from their signatures alone. Each has one
    topic more for the rest, since two jobs and the chatter are no events. Our time includes the
    cross-validation.
    """
    settings = Settings.model_validate({"model": {"k": K}})
    counts, hidden = _hold_out(simulate(carrier(messages)).counts())
    change_points = find_change_points(counts, settings)
    corpus = topics.build_corpus(counts, change_points)
    held_out = topics.build_corpus(hidden, change_points).matrix

    def scored(signatures: np.ndarray, seconds: float, cpu_seconds: float) -> Fit:
        score = completion_score(signatures, corpus.matrix, held_out)
        return Fit(len(signatures), seconds, cpu_seconds, score)

    small = simulate("demo").counts()
    _default_signatures(small, _episodes(small, settings), Settings())  # compiles
    (signatures, chatter), *times = _timed(lambda: _default_signatures(counts, corpus, settings))
    ours = scored(signatures, *times)
    alone = completion_score(np.vstack([signatures[:-1], chatter]), corpus.matrix, held_out)
    peer = _tomotopy_model(corpus.matrix, K + 1)
    _, *times = _timed(lambda: peer.train(sweeps, workers=CORES))
    return Race(
        ours, alone, scored(_tomotopy_signatures(peer, corpus.matrix.shape[1]), *times), sweeps
    )


def _episodes(counts: Counts, settings: Settings) -> topics.Corpus:
    return topics.build_corpus(counts, find_change_points(counts, settings))


def _hold_out(counts: Counts) -> tuple[Counts, Counts]:
    hidden = counts.matrix.copy()
    hidden.data = np.random.default_rng(0).binomial(hidden.data, HELD_OUT).astype(np.int32)
    hidden.eliminate_zeros()
    return replace(counts, matrix=counts.matrix - hidden), replace(counts, matrix=hidden)


def _default_signatures(
    counts: Counts, corpus: topics.Corpus, settings: Settings
) -> tuple[np.ndarray, np.ndarray]:
    """The events' signatures followed by that of all they leave; and the steady chatter's."""
    plan = topics.plan_models(counts, corpus, settings)
    model = topics.fit_model(corpus, plan, plan.ks[-1], settings)
    signatures, chatter = model.signatures.toarray(), plan.starts["background_rates"]
    claimed = corpus.matrix.sum(axis=1) @ model.mixtures @ signatures
    rest = (corpus.matrix.sum(axis=0) - claimed).clip(0) + UNSEEN
    return np.vstack([signatures, rest / rest.sum()]), chatter / chatter.sum()


def _tomotopy_model(matrix: sparse.csr_array, k: int) -> tomotopy.LDAModel:
    model = tomotopy.LDAModel(k=k, alpha=MIXTURE_PRIOR, eta=SIGNATURE_PRIOR, seed=0)
    model.optim_interval = 0  # fixed priors, as ours are
    names = np.array([str(column) for column in range(matrix.shape[1])], dtype=object)
    for row in matrix:
        if row.nnz:
            model.add_doc(names[row.tocoo().coords[-1]].repeat(row.data).tolist())
    model.train(0, workers=1)
    return model


def _tomotopy_signatures(model: tomotopy.LDAModel, n_types: int) -> np.ndarray:
    signatures = np.zeros((model.k, n_types))
    columns = [int(name) for name in model.used_vocabs]
    signatures[:, columns] = [model.get_topic_word_dist(topic) for topic in range(model.k)]
    return signatures


def _timed(work: Callable[[], _Result]) -> tuple[_Result, float, float]:
    """The result, and the seconds by the wall clock and of CPU."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return result, time.perf_counter() - wall, time.process_time() - cpu


def main() -> None:
    """Print both comparisons."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=float, default=1e6, help="the size of the network's log")
    parser.add_argument("--sweeps", type=int, default=200, help="that make tomotopy's fit")
    arguments = parser.parse_args()
    print(gibbs_against_tomotopy(int(arguments.messages)), flush=True)
    print(default_against_tomotopy(int(arguments.messages), arguments.sweeps))


if __name__ == "__main__":
    main()
