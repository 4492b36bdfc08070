"""A place is a variable if shapes that agree elsewhere have enough different words there.

Each step masks words, in all shapes at once, by counting distinct values.
"""

import numpy as np
import pandas as pd

from .groups import any_in_group, count_distinct, group_by, hashed
from .roles import COUNTLESS, FEW, MANY, MAX_PHRASE_WORDS, SEVERAL, Roles
from .words import Words

_ROUNDS = 3  # masking one place can make shapes agree in all but another


def varying_words(words: Words, roles: Roles) -> np.ndarray:
    """The single words that are variables."""
    masked = _varying_together(words, roles.is_value, FEW)
    masked |= _varying_together(words, roles.is_value | _is_like_variable(words, roles), FEW)
    masked |= _varying_together(words, roles.is_value | _is_rare(words, roles), MANY)
    for _ in range(_ROUNDS):
        found = _varying_alone(words, roles, masked)
        if not found.any():
            break
        masked |= found
    return masked


def _is_like_variable(words: Words, roles: Roles) -> np.ndarray:
    """Words between the same neighbours as a variable of the same program."""
    after = np.roll(words.gap, -1), np.roll(words.word, -1)
    places = group_by(words.first, words.previous(), words.gap, *after)
    return roles.may_be_name & any_in_group(places, words.is_variable)


def _varying_together(words: Words, suspects: np.ndarray, needed: int) -> np.ndarray:
    """The suspects that take `needed` values among shapes that differ in suspects alone."""
    at = np.flatnonzero(suspects | words.is_variable)
    places = group_by(words.total(_placed(words, suspects))[at], words.position[at])
    found = np.zeros_like(suspects)
    found[at] = count_distinct(places, words.word[at]) >= needed
    return found & suspects & (words.total(words.is_literal & ~suspects) >= 2)


def _is_rare(words: Words, roles: Roles) -> np.ndarray:
    """Words far rarer in their place than the rest of their shape, if they are the minority.

    This finds names that never come twice, of which a shape may hold several.
    """
    lengths = np.diff(words.starts)[words.shape]
    family = hashed(words.first, lengths)
    places = group_by(family, words.position, words.word)
    shapes = np.bincount(places)[places]
    commonest = np.maximum.reduceat(shapes * words.is_literal, words.starts[:-1])[words.shape]
    is_rare = roles.is_open & (roles.needs < COUNTLESS) & (shapes * SEVERAL <= commonest)
    return is_rare & (
        words.total(words.is_literal & ~is_rare) >= np.maximum(words.total(is_rare), 3)
    )


def _varying_alone(words: Words, roles: Roles, masked: np.ndarray) -> np.ndarray:
    """The words whose place takes enough values among shapes that differ only there."""
    placed = _placed(words, masked)
    at = np.flatnonzero(roles.is_open | words.is_variable)
    places, _ = pd.factorize(words.total(placed)[at] - placed[at] + hashed(words.gap[at]))
    word, needs = words.word[at], roles.needs[at]
    values = count_distinct(places, word)
    names = count_distinct(places, word, needs < MANY)
    context = words.total(words.is_literal & ~masked)[at] - 1
    is_varying = (values >= np.maximum(needs, MANY)) & (context >= 1)
    is_varying |= (names >= np.minimum(needs, MANY)) & (context >= 2)
    # Where a variable stands in the same sentence, one name is enough.
    is_varying |= (
        any_in_group(places, (word == 0) | masked[at]) & roles.may_be_name[at] & (context >= 3)
    )
    found = np.zeros_like(masked)
    found[at] = is_varying
    return found & roles.is_open & ~masked


def varying_phrases(words: Words, roles: Roles) -> np.ndarray:
    """The words of phrases that stand, with several others, between the same words."""
    at, lengths = _phrases(words, roles)
    last = at + lengths - 1
    behind = np.diff(words.starts)[words.shape] - words.position
    from_start = _placed(words, np.zeros_like(roles.is_open))
    from_end = hashed(words.word, words.gap, -behind)
    before = _sums(from_start, words.starts[words.shape[at]], at)
    after = _sums(from_end, last + 1, words.starts[words.shape[at] + 1])
    places = group_by(before, after, words.gap[at])
    values = np.minimum(
        count_distinct(places, words.word[at]), count_distinct(places, words.word[last])
    )
    is_value = roles.is_value[at] & (values >= SEVERAL - 1)
    is_varying = any_in_group(places, lengths > 1) & (is_value | (values > SEVERAL))
    found = np.zeros_like(roles.is_open)
    for offset in range(MAX_PHRASE_WORDS):
        found[at[is_varying & (lengths > offset)] + offset] = True
    return found


def _phrases(words: Words, roles: Roles) -> tuple[np.ndarray, np.ndarray]:
    """Start and length of each variable, and of each run of open words that may be a name."""
    literals = words.total(words.is_literal)
    may_start = roles.is_open & (roles.needs < MANY) & ~words.after_gap(": ")
    may_go_on = roles.is_open & words.after_gap("^ $")
    runs = [np.flatnonzero(may_start)]
    for length in range(1, MAX_PHRASE_WORDS):
        runs.append(runs[-1][may_go_on[runs[-1] + length]])
    runs[0] = np.flatnonzero(may_start | words.is_variable)
    at = np.concatenate(runs)
    lengths = np.repeat(np.arange(1, MAX_PHRASE_WORDS + 1), [len(run) for run in runs])
    # Free wording at the end of a text is a reason, not a name.
    is_enclosed = words.spelled(".")[at + lengths] | roles.is_value[at] | (words.word[at] == 0)
    keep = is_enclosed & (literals[at] - lengths * words.is_literal[at] >= 3)
    return at[keep], lengths[keep]


def _placed(words: Words, masked: np.ndarray) -> np.ndarray:
    """A hash of each word with its gap and position. Their sum identifies a shape."""
    return hashed(np.where(masked, 0, words.word), words.gap, words.position)


def _sums(values: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    running = np.concatenate([np.zeros(1, values.dtype), np.cumsum(values)])
    return running[ends] - running[starts]
