"""Find a template again after the masks or the miner have changed its wording.

Masks only take words out. So one of a message's two wordings has few that the other lacks.
"""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

# Of the shorter wording's words, the share that the other must have. Less than all, since a new
# miner may both mask a word that was kept and keep one that was masked.
LEAST_SHARED = 0.75
_ROWS_AT_ONCE = 256  # nearly all templates share some word, so their pairs are many
_WORD = re.compile(r"[^\W\d_]+")


def common_wording(old: Collection[str], new: Collection[str]) -> dict[str, str]:
    """Give one name to the templates, old or new, that stand for the same messages.

    Several old ones may have become one, or one several. Those that are in both are left alone.
    """
    gone, come = sorted(set(old) - set(new)), sorted(set(new) - set(old))
    if not gone:
        return {}
    names = [*gone, *come, *sorted(set(old) & set(new))]
    words = _word_matrix(names)
    pairs = [
        *_closest(words, range(len(gone)), range(len(gone), len(names))),
        *_closest(words, range(len(gone), len(gone) + len(come)), range(len(gone))),
    ]
    ends = np.array(pairs, int).reshape(-1, 2).T
    links = sparse.coo_array((np.ones(len(pairs)), tuple(ends)), shape=(len(names),) * 2)
    groups = connected_components(links, directed=False)[1]
    return dict(zip(names, pd.Series(names).groupby(groups).transform("last"), strict=True))


def _word_matrix(templates: Sequence[str]) -> sparse.csr_array:
    words = [sorted(set(_WORD.findall(template))) for template in templates]
    columns, distinct = pd.factorize(np.array([word for each in words for word in each], object))
    rows = np.repeat(np.arange(len(words)), [len(each) for each in words])
    shape = (len(words), len(distinct))
    return sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape=shape)


def _closest(words: sparse.csr_array, these: range, among: range) -> Iterator[tuple[int, int]]:
    """Each of these with the one that it best fits into or holds; of equals, the most alike."""
    if not among:
        return
    sizes, others = np.maximum(words.sum(axis=1), 1), words[among.start : among.stop].T
    theirs = sizes[among.start : among.stop]
    for first in these[::_ROWS_AT_ONCE]:
        rows = slice(first, min(first + _ROWS_AT_ONCE, these.stop))
        shared, mine = (words[rows] @ others).toarray(), sizes[rows, None]
        held = shared / np.minimum(mine, theirs)
        score = np.where(held >= LEAST_SHARED, held + shared / np.maximum(mine, theirs), 0)
        for row, best in enumerate(score.argmax(axis=1)):
            if score[row, best]:
                yield first + row, among[best]
