"""What fitting LDA yields, whatever the method or engine."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Plan:
    """The values of K to fit, and the numeric arrays that their fits start from.

    `open_ended` says that the range grew until nothing was left to explain, so that its last K
    is no limit on the choice.
    """

    ks: tuple[int, ...]
    starts: Mapping[str, np.ndarray] = field(default_factory=dict)
    open_ended: bool = False


@dataclass(frozen=True)
class Model:
    """LDA with `k` events.

    `signatures` is events by message types, each row summing to 1. `mixtures` is episodes by
    events: each event's share of the episode's messages. `scores` has one held-out log-likelihood
    per message for each fold, and is empty if there was too little to hold any out.
    """

    k: int
    signatures: sparse.csr_array
    mixtures: sparse.csr_array
    scores: np.ndarray
