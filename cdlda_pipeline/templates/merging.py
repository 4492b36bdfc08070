"""The default miner: the steps that take shapes to templates.

All of them look at distinct shapes, so neither the order of the lines nor how often one occurs
has any effect.
"""

from collections.abc import Callable
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from .absorbing import join_general
from .counting import varying_phrases, varying_words
from .folding import fold_fields, fold_repeats, fold_variables
from .names import evident_names, learn_names
from .roles import find_roles
from .words import Words


def merge_shapes(shapes: pa.Array) -> pa.Array:
    """The template of each shape."""
    return _on_distinct(_merge, fold_variables(fold_fields(shapes)))


def _merge(shapes: pa.Array) -> pa.Array:
    """Generalise twice: the second time knows the names that the first has found."""
    drafts = _generalise(shapes, pa.array([], shapes.type))
    names = learn_names(shapes, drafts)
    templates = _on_distinct(partial(_generalise, names=names), drafts)
    return _on_distinct(_join_plurals, templates)


def _generalise(shapes: pa.Array, names: pa.Array) -> pa.Array:
    for step in (_mask_words, _mask_phrases, _join_general):
        shapes = _on_distinct(partial(step, names=names), shapes)
    return shapes


def _mask_words(shapes: pa.Array, names: pa.Array) -> pa.Array:
    words = Words.split(shapes)
    roles = find_roles(words, names)
    masked = varying_words(words, roles)
    return fold_variables(words.join(masked | evident_names(words, roles, masked)))


def _mask_phrases(shapes: pa.Array, names: pa.Array) -> pa.Array:
    words = Words.split(shapes)
    masked = varying_phrases(words, find_roles(words, names))
    return fold_repeats(fold_variables(words.join(masked)))


def _join_general(shapes: pa.Array, names: pa.Array) -> pa.Array:
    words = Words.split(shapes)
    return shapes.take(join_general(words, find_roles(words, names)))


def _join_plurals(templates: pa.Array) -> pa.Array:
    """Where both are seen, "<*> packet" joins "<*> packets"."""
    singular = pc.replace_substring_regex(templates, r"(<\*> [a-z]{4,})s\b", r"\1")
    plurals_first = pc.array_sort_indices(templates, "descending")
    return templates.take(plurals_first).take(pc.index_in(singular, singular.take(plurals_first)))


def _on_distinct(step: Callable[[pa.Array], pa.Array], texts: pa.Array) -> pa.Array:
    encoded = texts.dictionary_encode()
    return step(encoded.dictionary).take(encoded.indices)
