"""LDA and the hierarchical Dirichlet process by gensim's online variational inference."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from .gibbs import MIXTURE_PRIOR, SIGNATURE_PRIOR

_PASSES = 20
_EPISODES_PER_UPDATE = 16  # gensim holds these as Python lists, so this bounds its memory


def fit_variational(
    matrix: sparse.csr_array, k: int, rng: np.random.Generator, iterations: int | None = None
) -> np.ndarray:
    """Signatures, events by types, by online variational Bayes (Hoffman et al., 2010)."""
    from gensim.models import LdaModel
    from gensim.utils import FakeDict

    model = LdaModel(
        _documents(matrix, rng),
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
    return model.get_topics()


def _documents(matrix: sparse.csr_array, rng: np.random.Generator) -> Iterable[object]:
    """The episodes in random order, as online updates assume."""
    from gensim.matutils import Sparse2Corpus

    shuffled = sparse.csr_matrix(matrix[rng.permutation(matrix.shape[0])])
    return Sparse2Corpus(shuffled, documents_columns=False)
