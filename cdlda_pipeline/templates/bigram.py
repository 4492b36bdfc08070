"""The paper's miner: a word belongs to the template if its bigram probability is high enough."""

import numpy as np
import pandas as pd
import pyarrow as pa

from .words import Words


def bigram_templates(shapes: pa.Array, messages: np.ndarray, threshold: float) -> pa.Array:
    """Mask each word that is unlikely both after the word before it and before the word after it.

    The probabilities are taken over messages. The empty word that ends each shape also stands
    before the next, so it marks both ends of a text.
    """
    words = Words.split(shapes)
    weights = messages[words.shape]
    frequency = np.bincount(words.word, weights)
    previous, following = np.roll(words.word, 1), np.roll(words.word, -1)
    pairs, _ = pd.factorize(previous.astype(np.int64) * len(frequency) + words.word)
    with_previous = np.bincount(pairs, weights)[pairs]
    with_following = np.roll(with_previous, -1)
    is_likely = with_previous >= threshold * frequency[previous]
    is_likely |= with_following >= threshold * frequency[following]
    return words.join(words.is_literal & ~is_likely & ~words.is_mnemonic)
