"""Shapes as flat arrays of words, so that no Python loop runs per shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import vocabulary
from .vocabulary import MESSAGE_FIELD, QUOTED, VAR, VARIABLE

_NAME = r"[\w%$~+/\\\x{80}-\x{10FFFF}]+"
_WORD = rf"{VAR}|{QUOTED}|{_NAME}(?:[-.']+{_NAME})*(?::{VAR})?"
# Level one has turned every control code into a space, so these are free.
_CUT, _OPEN_QUOTE = "\x1f", "\x1e"
# A quoted message of several words is split like any other sentence.
_SENTENCE = rf'(\b{MESSAGE_FIELD}=|\] )"([^" ]+ [^" ]+ [^"]+)"'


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
    def first(self) -> np.ndarray:
        """The first word of each word's shape, which is mostly its program or mnemonic."""
        return self.word[self.starts[self.shape]]

    @cached_property
    def is_variable(self) -> np.ndarray:
        """Masked already."""
        return self.word == 0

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

    def is_among(self, spellings: pa.Array) -> np.ndarray:
        """Whether each word is one of these."""
        return pc.is_in(self.spellings, spellings).to_numpy(zero_copy_only=False)[self.word]

    def after_gap(self, pattern: str) -> np.ndarray:
        """Whether the pattern occurs in the gap before each word."""
        return matches(self.gaps, pattern)[self.gap]

    def before_gap(self, pattern: str) -> np.ndarray:
        """Whether the pattern occurs in the gap after each word."""
        return np.roll(self.after_gap(pattern), -1)

    def follows(self, flags: np.ndarray, distance: int = 1) -> np.ndarray:
        """Whether the word so far before each word, in the same shape, is flagged."""
        return np.roll(flags, distance) & (self.position >= distance)

    def after_word(self, pattern: str, distance: int = 1) -> np.ndarray:
        """Whether the pattern is, in any case, the whole word so far before each word."""
        return self.follows(self.spelled(f"(?i)^(?:{pattern})$"), distance)

    def precedes(self, flags: np.ndarray, distance: int = 1) -> np.ndarray:
        """Whether the word so far after each word, up to its shape's empty end, is flagged."""
        return np.roll(flags & (self.position >= distance), -distance)

    def previous(self, distance: int = 1) -> np.ndarray:
        """The word so far before each word, and -1 where its shape has none."""
        return np.where(self.position >= distance, np.roll(self.word, distance), -1)

    def since(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """Whether each word is in a run from a start up to the next stop or its shape's end."""
        at = np.arange(len(self.word))
        marks = np.where(starts | stops | (self.position == 0), at, 0)
        return starts[np.maximum.accumulate(marks)]

    def total(self, values: np.ndarray) -> np.ndarray:
        """For each word, the sum of the values in its shape."""
        wide = np.int32 if values.dtype == bool else values.dtype
        return np.add.reduceat(values, self.starts[:-1], dtype=wide)[self.shape]
