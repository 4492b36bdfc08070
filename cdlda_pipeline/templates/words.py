"""Shapes as flat arrays of words, so that no Python loop runs per shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import vocabulary
from .vocabulary import (
    AROUND_USER,
    FREE_TEXT_FIELD,
    MESSAGE_FIELD,
    UNIT,
    USER_FIELD,
    USER_PHRASE,
    VARIABLE,
)

_V = r"<\*>"
_NAME = r"[\w%$~+/\\\x{80}-\x{10FFFF}]+"
_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_WORD = rf"{_V}|{_QUOTED}|{_NAME}(?:[-.']+{_NAME})*(?::{_V})?"
# Level one has turned every control code into a space, so these are free.
_CUT, _OPEN_QUOTE = "\x1f", "\x1e"
# A quoted message of several words is split like any other sentence.
_SENTENCE = rf'(\b{MESSAGE_FIELD}=|\] )"([^" ]+ [^" ]+ [^"]+)"'

# Each rule makes one variable of several words. They apply in this order.
_FOLDS = (
    (r'\\"([^"\s]*?)\\?"', r"'\1'"),  # a quoted name inside a quoted text
    (rf"\b({USER_FIELD}(?:=| = )|{USER_PHRASE} )[\w.$-]*\w", rf"\1{VARIABLE}"),
    (rf"\b((?:{USER_FIELD}|{FREE_TEXT_FIELD})(?:[ =]|: ?| = )){_QUOTED}", rf"\1{VARIABLE}"),
    *((rf"({left})[\w.$-]+({right})", rf"\1{VARIABLE}\2") for left, right in AROUND_USER),
    (rf"(\({FREE_TEXT_FIELD}: )[^()]*\)", rf"\1{VARIABLE})"),
    (rf"([\[(]|\w=) {_V}", rf"\1{VARIABLE}"),  # padding
    (rf"{_V} ([\])])", rf"{VARIABLE}\1"),
    (rf"(= ?)(?:null\b|\(null\)|\w+\{{{_V}\}})", rf"\1{VARIABLE}"),
    (rf"(?:\bu)?'{_V}'|\"{_V}\"|\B\.\.?{_V}|<?{_V} {UNIT}\b", VARIABLE),
    (rf"{_V}(?: ?\({_V}\)| \(\)| \[{_V}\]| \*\*+|(?: -){{2,}})+|\*\*+ {_V}", VARIABLE),
    (rf"{_V}(?:(?:[ ,:/-]+|>| ?-+> ?){_V})+", VARIABLE),
)


def fold_variables(shapes: pa.Array) -> pa.Array:
    """Join a number with its unit, a value with its aside, and the items of a list."""
    encoded = shapes.dictionary_encode()
    folded = encoded.dictionary
    for pattern, replacement in _FOLDS:
        folded = pc.replace_substring_regex(folded, pattern, replacement)
    return folded.take(encoded.indices)


def matches(texts: pa.Array, pattern: str) -> np.ndarray:
    """Whether the pattern occurs in each text."""
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


@dataclass(frozen=True)
class Words:
    """The words of all shapes in a row, each with the gap before it.

    A quoted string is one word, and so is host:port. Each shape ends in an empty word, which
    carries its last gap.
    """

    word: np.ndarray  # indexes `spellings`, whose first is the variable
    gap: np.ndarray  # indexes `gaps`
    starts: np.ndarray  # where each shape's words start, and at last their number
    spellings: pa.Array
    gaps: pa.Array

    @classmethod
    def split(cls, shapes: pa.Array) -> "Words":
        """Split one shape or more."""
        opened = pc.replace_substring_regex(shapes, _SENTENCE, rf"\1{_OPEN_QUOTE}\2{_OPEN_QUOTE}")
        marked = pc.replace_substring_regex(opened, _WORD, rf"{_CUT}\0{_CUT}")
        parts = pc.split_pattern(pc.utf8_replace_slice(marked, 2**30, 2**30, _CUT), _CUT)
        flat = parts.flatten()
        variable = pa.array([VARIABLE], flat.type)
        words = pa.concat_arrays([variable, flat.take(np.arange(1, len(flat), 2))])
        word = words.dictionary_encode()
        gap = flat.take(np.arange(0, len(flat), 2)).dictionary_encode()
        starts = parts.offsets.to_numpy() // 2
        codes = word.indices.to_numpy()[1:]
        return cls(codes, gap.indices.to_numpy(), starts, word.dictionary, gap.dictionary)

    def join(self, masked: np.ndarray) -> pa.Array:
        """The shapes again, with variables for the masked words."""
        words = self.spellings.take(np.where(masked, 0, self.word))
        nothing = pa.scalar("", words.type)
        pairs = pc.binary_join_element_wise(self.gaps.take(self.gap), words, nothing)
        joined = pc.binary_join(pa.LargeListArray.from_arrays(self.starts, pairs), nothing)
        return pc.replace_substring(joined, _OPEN_QUOTE, '"')

    @cached_property
    def shape(self) -> np.ndarray:
        """The shape that each word is in."""
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))

    @cached_property
    def position(self) -> np.ndarray:
        """How many words of its shape come before each word."""
        return (np.arange(len(self.word)) - self.starts[self.shape]).astype(np.int32)

    @cached_property
    def is_literal(self) -> np.ndarray:
        """Neither a variable nor a shape's end."""
        return (self.word != 0) & self.spelled(".")

    @cached_property
    def is_mnemonic(self) -> np.ndarray:
        """A vendor's name for the message."""
        is_in_sentence = self.follows(self.is_literal) & self.after_gap("^[ =]$")
        leads = self.spelled(vocabulary.LEADING_MNEMONIC) & (self.position < 5)
        leads &= self.before_gap("^ ?:") | ~is_in_sentence
        return self.spelled(vocabulary.MNEMONIC) | leads

    def spelled(self, pattern: str) -> np.ndarray:
        """Whether the pattern occurs in each word."""
        return matches(self.spellings, pattern)[self.word]

    def after_gap(self, pattern: str) -> np.ndarray:
        """Whether the pattern occurs in the gap before each word."""
        return matches(self.gaps, pattern)[self.gap]

    def before_gap(self, pattern: str) -> np.ndarray:
        """Whether the pattern occurs in the gap after each word."""
        return np.roll(self.after_gap(pattern), -1)

    def follows(self, flags: np.ndarray, distance: int = 1) -> np.ndarray:
        """Whether the word so far before each word, in the same shape, is flagged."""
        return np.roll(flags, distance) & (self.position >= distance)

    def total(self, values: np.ndarray) -> np.ndarray:
        """For each word, the sum of the values in its shape."""
        wide = np.int32 if values.dtype == bool else values.dtype
        return np.add.reduceat(values, self.starts[:-1], dtype=wide)[self.shape]
