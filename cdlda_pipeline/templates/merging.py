"""The default miner: the steps that take shapes to templates.

All of them look at distinct shapes, so neither the order of the lines nor how often one occurs
has any effect.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .absorbing import join_general
from .counting import varying_phrases, varying_words
from .folding import fold_fields, fold_repeats, fold_variables
from .names import evident_names, learn_names
from .roles import Roles, find_roles
from .words import Words


@dataclass(frozen=True)
class _Draft:
    """Distinct templates on their way. Their words are judged anew only after a change."""

    texts: pa.Array
    rows: np.ndarray  # for each shape, the number of its text
    names: pa.Array

    @cached_property
    def words(self) -> Words:
        return Words.split(self.texts)

    @cached_property
    def roles(self) -> Roles:
        return find_roles(self.words, self.names)

    def rewritten(self, texts: pa.Array) -> "_Draft":
        if texts.equals(self.texts):
            return self
        encoded = texts.dictionary_encode()
        return _Draft(encoded.dictionary, encoded.indices.to_numpy()[self.rows], self.names)

    def masked(self, flags: np.ndarray) -> "_Draft":
        if not flags.any():
            return self
        return self.rewritten(fold_repeats(fold_variables(self.words.join(flags))))


def merge_shapes(shapes: pa.Array) -> pa.Array:
    """The template of each shape. A second round knows the names that the first has found."""
    folded = fold_repeats(fold_variables(fold_fields(shapes))).dictionary_encode()
    first = _Draft(folded.dictionary, np.arange(len(folded.dictionary)), shapes[:0])
    draft = _generalise(first)
    if draft is not first:
        names = learn_names(first.words, first.roles, draft.words, draft.rows)
        draft = _generalise(replace(draft, names=names))
    return _join_plurals(draft.texts).take(draft.rows).take(folded.indices)


def _generalise(draft: _Draft) -> _Draft:
    varying = varying_words(draft.words, draft.roles)
    draft = draft.masked(varying | evident_names(draft.words, draft.roles, varying))
    draft = draft.masked(varying_phrases(draft.words, draft.roles))
    return draft.rewritten(draft.texts.take(join_general(draft.words, draft.roles)))


def _join_plurals(templates: pa.Array) -> pa.Array:
    """Where both are seen, "<*> packet" joins "<*> packets"."""
    singular = pc.replace_substring_regex(templates, r"(<\*> [a-z]{4,})s\b", r"\1")
    plurals_first = pc.array_sort_indices(templates, "descending")
    return templates.take(plurals_first).take(pc.index_in(singular, singular.take(plurals_first)))
