"""The default miner: a place is a variable if shapes that agree elsewhere differ there enough.

Each step masks words, in all shapes at once, by counting distinct values. So neither the order
of the lines nor how often one occurs has any effect.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .roles import COUNTLESS, FEW, MANY, SEVERAL, Roles, find_roles
from .words import Words, fold_variables

_ROUNDS = 3
_MAX_PHRASE_WORDS = 4


def merge_shapes(shapes: pa.Array) -> pa.Array:
    """The template of each shape."""
    folded = fold_variables(shapes).dictionary_encode()
    words = Words.split(folded.dictionary)
    roles = find_roles(words)
    masked = _varying_together(words, roles.is_value, FEW)
    masked |= _varying_together(words, roles.is_value | _is_rare(words, roles), MANY)
    for _ in range(_ROUNDS):
        found = _varying_alone(words, roles, masked)
        if not found.any():
            break
        masked |= found
    merged = fold_variables(words.join(masked)).dictionary_encode()
    words = Words.split(merged.dictionary)
    templates = fold_variables(words.join(_varying_phrases(words, find_roles(words))))
    return _join_plurals(_join_named(templates)).take(merged.indices).take(folded.indices)


def _join_named(templates: pa.Array) -> pa.Array:
    """A template joins another if masking its names makes it that one.

    "from core-a [<*>]" has more words than "from <*>", so no count by place brings them together.
    """
    words = Words.split(templates)
    roles = find_roles(words)
    is_hyphened = roles.may_be_name & words.spelled("[a-z]-[a-z]")
    is_assigned = roles.may_be_name & words.after_gap("=$")
    joined = templates
    for masked in (roles.is_remark, is_assigned, roles.is_value | is_hyphened):
        unnamed = fold_variables(words.join(masked))
        is_seen = pc.and_(pc.is_in(unnamed, templates), pc.not_equal(unnamed, templates))
        joined = pc.if_else(is_seen, unnamed, joined)
    return joined


def _join_plurals(templates: pa.Array) -> pa.Array:
    """Where both are seen, "<*> packet" joins "<*> packets"."""
    singular = pc.replace_substring_regex(templates, r"(<\*> [a-z]{4,})s\b", r"\1")
    plurals_first = pc.array_sort_indices(templates, "descending")
    return templates.take(plurals_first).take(pc.index_in(singular, singular.take(plurals_first)))


def _varying_together(words: Words, suspects: np.ndarray, needed: int) -> np.ndarray:
    """The suspects that take `needed` values among shapes that differ in suspects alone."""
    at = np.flatnonzero(suspects | (words.word == 0))
    places, _ = pd.factorize(_hash(words.total(_placed(words, suspects))[at], words.position[at]))
    found = np.zeros_like(suspects)
    found[at] = _distinct(places, words.word[at]) >= needed
    return found & suspects & (words.total(words.is_literal & ~suspects) >= 2)


def _is_rare(words: Words, roles: Roles) -> np.ndarray:
    """Words far rarer in their place than the rest of their shape, if they are the minority.

    This finds names that never come twice, of which a shape may hold several.
    """
    lengths = np.diff(words.starts)[words.shape]
    family = _hash(words.word[words.starts[words.shape]], lengths)
    places, _ = pd.factorize(_hash(family, words.position, words.word))
    shapes = np.bincount(places)[places]
    commonest = np.maximum.reduceat(shapes * words.is_literal, words.starts[:-1])[words.shape]
    is_rare = roles.is_open & (roles.needs < COUNTLESS) & (shapes * SEVERAL <= commonest)
    return is_rare & (
        words.total(words.is_literal & ~is_rare) >= np.maximum(words.total(is_rare), 3)
    )


def _varying_alone(words: Words, roles: Roles, masked: np.ndarray) -> np.ndarray:
    """The words whose place takes enough values among shapes that differ only there."""
    placed = _placed(words, masked)
    at = np.flatnonzero(roles.is_open | (words.word == 0))
    places, _ = pd.factorize(words.total(placed)[at] - placed[at] + _hash(words.gap[at]))
    word, needs = words.word[at], roles.needs[at]
    values = _distinct(places, word)
    names = _distinct(places, word, needs < MANY)
    context = words.total(words.is_literal & ~masked)[at] - 1
    is_varying = (values >= np.maximum(needs, MANY)) & (context >= 1)
    is_varying |= (names >= np.minimum(needs, MANY)) & (context >= 2)
    # Where a variable stands in the same sentence, one name is enough.
    is_varying |= _any(places, (word == 0) | masked[at]) & roles.may_be_name[at] & (context >= 3)
    found = np.zeros_like(masked)
    found[at] = is_varying
    return found & roles.is_open & ~masked


def _varying_phrases(words: Words, roles: Roles) -> np.ndarray:
    """The words of phrases that stand, with several others, between the same words."""
    at, lengths = _phrases(words, roles)
    last = at + lengths - 1
    behind = np.diff(words.starts)[words.shape] - words.position
    from_start = _placed(words, np.zeros_like(roles.is_open))
    from_end = _hash(words.word, words.gap, -behind)
    before = _sums(from_start, words.starts[words.shape[at]], at)
    after = _sums(from_end, last + 1, words.starts[words.shape[at] + 1])
    places, _ = pd.factorize(_hash(before, after, words.gap[at]))
    values = np.minimum(_distinct(places, words.word[at]), _distinct(places, words.word[last]))
    is_value = roles.is_value[at] & (values >= SEVERAL - 1)
    is_varying = _any(places, lengths > 1) & (is_value | (values > SEVERAL))
    found = np.zeros_like(roles.is_open)
    for offset in range(_MAX_PHRASE_WORDS):
        found[at[is_varying & (lengths > offset)] + offset] = True
    return found


def _phrases(words: Words, roles: Roles) -> tuple[np.ndarray, np.ndarray]:
    """Start and length of each variable, and of each run of open words that may be a name."""
    literals = words.total(words.is_literal)
    may_start = roles.is_open & (roles.needs < MANY) & ~words.after_gap(": ")
    may_go_on = roles.is_open & words.after_gap("^ $")
    runs = [np.flatnonzero(may_start)]
    for length in range(1, _MAX_PHRASE_WORDS):
        runs.append(runs[-1][may_go_on[runs[-1] + length]])
    runs[0] = np.flatnonzero(may_start | (words.word == 0))
    at = np.concatenate(runs)
    lengths = np.repeat(np.arange(1, _MAX_PHRASE_WORDS + 1), [len(run) for run in runs])
    # Free wording at the end of a text is a reason, not a name.
    is_enclosed = words.spelled(".")[at + lengths] | roles.is_value[at] | (words.word[at] == 0)
    keep = is_enclosed & (literals[at] - lengths * words.is_literal[at] >= 3)
    return at[keep], lengths[keep]


def _placed(words: Words, masked: np.ndarray) -> np.ndarray:
    """A hash of each word with its gap and position. Their sum identifies a shape."""
    return _hash(np.where(masked, 0, words.word), words.gap, words.position)


def _hash(*columns: np.ndarray) -> np.ndarray:
    mixed = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        mixed += column.astype(np.uint64) + np.uint64(1)
        for _ in range(2):
            mixed *= np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
    return mixed


def _sums(values: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    running = np.concatenate([np.zeros(1, values.dtype), np.cumsum(values)])
    return running[ends] - running[starts]


def _any(groups: np.ndarray, flags: np.ndarray) -> np.ndarray:
    """For each row, whether any row of its group is flagged."""
    return np.bincount(groups, flags)[groups] > 0


def _distinct(
    groups: np.ndarray, values: np.ndarray, counted: np.ndarray | None = None
) -> np.ndarray:
    """For each row, the number of distinct values in the counted rows of its group."""
    pairs = groups << 32 | values
    distinct = pd.unique(pairs if counted is None else pairs[counted])
    return np.bincount(distinct >> 32, minlength=len(groups))[groups]
