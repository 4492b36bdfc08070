"""What the paper's engines assume before they see a message, and where they start."""

import numpy as np
from scipy import sparse

MIXTURE_PRIOR = 0.1
SIGNATURE_PRIOR = 0.01
_OVERALL_SHARE = 0.1


def starting_signatures(matrix: sparse.csr_array, k: int, rng: np.random.Generator) -> np.ndarray:
    """The mixes of `k` episodes far apart, each blended with the overall mix.

    From a random start, both Gibbs sampling and variational inference often settle with two
    events in one signature. Small episodes count for less, as noise sets them apart.
    """
    sizes = matrix.sum(axis=1)
    roots = (sparse.diags_array(1 / sizes) @ matrix).sqrt().tocsr()
    distances = np.ones(len(sizes))
    episode = rng.choice(len(sizes), p=sizes / sizes.sum())
    mixes = []
    for _ in range(k):
        root = roots[[episode]].toarray()[0]
        mixes.append(root**2)
        distances = np.minimum(distances, 1 - roots @ root)
        episode = (distances * np.log1p(sizes)).argmax()
    overall = matrix.sum(axis=0) + SIGNATURE_PRIOR
    return (1 - _OVERALL_SHARE) * np.array(mixes) + _OVERALL_SHARE * overall / overall.sum()
