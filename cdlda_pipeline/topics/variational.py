"""LDA and the hierarchical Dirichlet process by gensim's online variational inference."""

from collections.abc import Iterable

import numpy as np
from scipy import optimize, sparse

from .priors import MIXTURE_PRIOR, SIGNATURE_PRIOR, starting_signatures

_PASSES = 10
_EPISODES_PER_UPDATE = 16  # gensim holds these as Python lists, so this bounds its memory
_HDP_MOST_EVENTS = 50
_HDP_LEAST_SHARE = 0.01
_BLEND_DISTANCE = 0.1


def fit_variational(
    matrix: sparse.csr_array, k: int, rng: np.random.Generator, iterations: int | None = None
) -> np.ndarray:
    """Signatures, events by types, by online variational Bayes (Hoffman et al., 2010)."""
    from gensim.models import LdaModel
    from gensim.utils import FakeDict

    model = LdaModel(
        num_topics=k,
        id2word=FakeDict(matrix.shape[1]),
        alpha=MIXTURE_PRIOR,
        eta=SIGNATURE_PRIOR,
        chunksize=_EPISODES_PER_UPDATE,
        passes=iterations or _PASSES,
        eval_every=None,
        random_state=int(rng.integers(2**32)),
        dtype=np.float64,
    )
    model.state.sstats *= starting_signatures(matrix, k, rng) * matrix.data.sum() / k
    model.sync_state()
    model.update(_documents(matrix, rng))
    return model.get_topics()


def count_events(matrix: sparse.csr_array, rng: np.random.Generator) -> int:
    """The number of events to which an HDP (Teh et al., 2006) gives 1% of the messages.

    gensim's HDP gives a blend of events, or a second copy of one, a topic of its own. Such topics
    are not counted.
    """
    from gensim.models import HdpModel
    from gensim.utils import FakeDict

    model = HdpModel(
        _documents(matrix, rng),
        FakeDict(matrix.shape[1]),
        chunksize=_EPISODES_PER_UPDATE,
        max_chunks=max(40, _PASSES * matrix.shape[0] // _EPISODES_PER_UPDATE),
        T=_HDP_MOST_EVENTS,
        tau=1.0,  # gensim's own step sizes are for millions of documents
        kappa=0.6,
        random_state=int(rng.integers(2**32)),
    )
    shares = model.m_lambda_sum / model.m_lambda_sum.sum()
    signatures = model.get_topics()
    kept = [topic for topic in np.argsort(shares) if shares[topic] > _HDP_LEAST_SHARE]
    for topic in list(kept):
        others = [other for other in kept if other != topic]
        if others and _is_blend(signatures[topic], signatures[others]):
            kept = others
    return len(kept)


def _is_blend(signature: np.ndarray, others: np.ndarray) -> bool:
    weights, _ = optimize.nnls(others.T, signature)
    return bool(np.abs(weights @ others - signature).sum() / 2 < _BLEND_DISTANCE)


def _documents(matrix: sparse.csr_array, rng: np.random.Generator) -> Iterable[object]:
    """The episodes in random order, as online updates assume."""
    from gensim.matutils import Sparse2Corpus

    shuffled = sparse.csr_matrix(matrix[rng.permutation(matrix.shape[0])])
    return Sparse2Corpus(shuffled, documents_columns=False)
