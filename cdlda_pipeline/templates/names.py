"""Names that no count within one sentence shows, since it was seen with only one of them.

A rare fault's template must not hold the name of the device that it happened to hit.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .groups import any_in_group, count_distinct, group_by, hashed
from .roles import FEW, Roles
from .vocabulary import PLACE
from .words import Words


def learn_names(words: Words, roles: Roles, kept: Words, rows: np.ndarray) -> pa.Array:
    """The words that stand as values in a shape and are gone from its template.

    `kept` holds the templates, and `rows` the number of each shape's.
    """
    at = np.flatnonzero(roles.is_value & roles.is_free)
    respelled = pc.index_in(kept.spellings, words.spellings).fill_null(0).to_numpy()
    pairs = hashed(rows[words.shape[at]], words.word[at])
    is_gone = ~np.isin(pairs, hashed(kept.shape, respelled[kept.word]))
    return words.spellings.take(np.unique(words.word[at[is_gone]]))


def evident_names(words: Words, roles: Roles, masked: np.ndarray) -> np.ndarray:
    """The words that are names by their place in the sentence, or by the rest of the log."""
    is_variable = words.is_variable | masked
    is_distinctive = roles.is_compound & ~words.spelled(r"\.")  # a dotted word may be a logger
    found = _is_place(words, roles) | (roles.is_known & (roles.is_slot | is_distinctive))
    found |= _varies_in_other_sentences(words, roles, is_variable)
    found |= _shares_stem(words, roles, masked)
    return found & roles.is_free & (words.total(words.is_literal & ~found) >= FEW)


def _is_place(words: Words, roles: Roles) -> np.ndarray:
    """As in "peer core-east is", "adjacency to oslo on" and "neighbor <*>(oslo)"."""
    after_noun = words.after_word(PLACE)
    has_address = words.before_gap(r"^ ?[(\[]$") & words.precedes(words.is_variable)
    is_named = after_noun & (roles.is_compound | has_address)
    is_address = words.is_variable & (after_noun | roles.places.is_object)
    is_attached = words.follows(is_address) & words.after_gap(r"^\($") & words.before_gap(r"^\)")
    return ((is_named | roles.places.is_bonded) & roles.is_slot) | is_attached


def _varies_in_other_sentences(words: Words, roles: Roles, is_variable: np.ndarray) -> np.ndarray:
    """The same program prints a variable after the same key, or between the same words."""
    following = np.where(words.precedes(roles.is_state), -1, np.roll(words.word, -1))
    around = np.where(words.after_gap("^=$"), 0, hashed(words.previous(2), following))
    places = group_by(words.first, words.previous(), words.gap, around)
    return roles.is_slot & ~roles.places.is_tag & any_in_group(places, is_variable)


def _shares_stem(words: Words, roles: Roles, masked: np.ndarray) -> np.ndarray:
    """As "peer_lima:" does with "peer_oslo:" and "peer_rome:", which vary in that place."""
    stems = pc.replace_substring_regex(words.spellings, "[_-].*", "").dictionary_encode()
    stem = stems.indices.to_numpy()[words.word]
    places = group_by(words.first, words.previous(), words.gap, stem)
    return roles.is_compound & (count_distinct(places, words.word, masked) >= FEW)
