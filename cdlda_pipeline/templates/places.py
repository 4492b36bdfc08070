"""Where in its sentence a word stands: the places in which programs print names."""

from dataclasses import dataclass

import numpy as np

from .vocabulary import (
    AFTER_NAME,
    BEFORE_INFINITIVE,
    BOND,
    CONFIGURED,
    NAMING,
    PREPOSITION,
    STATE,
    VERB,
)
from .words import Words

_HEAD_WORDS = 5  # a program, its process id, a mnemonic and the like come within so many words


@dataclass(frozen=True)
class Places:
    """One entry for each word, which is the X of the examples."""

    is_key: np.ndarray  # X=7
    is_assigned: np.ndarray  # key=X
    is_named: np.ndarray  # interface X
    is_object: np.ndarray  # from X
    is_bonded: np.ndarray  # adjacency to X
    is_endpoint: np.ndarray  # to X:<*>
    is_tag: np.ndarray  # kernel: X: link is up
    is_bracketed: np.ndarray  # [X]
    opens_sentence: np.ndarray  # sshd[7]: X
    begins_title: np.ndarray  # Google Chrome, which is judged as a whole

    def is_slot(self, words: Words, is_state: np.ndarray) -> np.ndarray:
        """The words that fill such a place alone: "for X on", but not "for X lookup"."""
        is_stop = ~words.spelled(".") | words.spelled(f"(?i)^{AFTER_NAME}$|{VERB}") | is_state
        ends_phrase = words.before_gap("[^ ]") | words.precedes(is_stop)
        is_set_off = self.is_assigned | self.is_tag | self.is_bracketed
        return is_set_off | ((self.is_named | self.is_object) & ends_phrase)


def find_places(words: Words) -> Places:
    """Look at each word's neighbours and punctuation."""
    is_named = is_introduced(words, f"{NAMING}|{CONFIGURED}")
    is_quoted_key = words.spelled("^[\"']") & words.before_gap("^:") & ~is_named
    is_key = words.before_gap("^ ?=") | is_quoted_key
    after_preposition = words.after_word(PREPOSITION)
    is_infinitive = words.after_word("to") & words.after_word(BEFORE_INFINITIVE, distance=2)
    after_tag = words.after_gap(": ") & ~after_preposition & (words.position < _HEAD_WORDS)
    return Places(
        is_key=is_key,
        is_assigned=words.after_gap("=$|^ = $") & ~is_key,
        is_named=is_named,
        is_object=after_preposition & words.after_gap("^:? $") & ~is_infinitive,
        is_bonded=words.after_word("to|with") & words.after_word(BOND, distance=2),
        is_endpoint=(after_preposition | words.after_word("src|dst")) & words.spelled(":<"),
        is_tag=_is_tag(words),
        is_bracketed=_is_bracketed(words),
        opens_sentence=(words.position == 0) | after_tag,
        begins_title=_begins_title(words),
    )


def is_introduced(words: Words, noun: str) -> np.ndarray:
    """The X in "noun X", "noun=X" and "some-noun: X"."""
    return words.after_word(rf"(?:\w+-)?(?:{noun})") & words.after_gap("^(?: |=|: ?)$")


def opens_aside(words: Words) -> np.ndarray:
    """The X in "<*> (X"."""
    return words.follows(words.is_variable) & words.after_gap(r"^ ?\($")


def _is_tag(words: Words) -> np.ndarray:
    """With a capital, it is rather a heading: "Error: ", "ACPI: "."""
    is_early = (words.position > 0) & (words.position < _HEAD_WORDS)
    is_set_off = words.after_gap(r"[:\]] $") & words.before_gap(r"^: |^\($")
    return is_early & is_set_off & ~words.spelled("^[A-Z][a-z]*$|^[A-Z]+$")


def _is_bracketed(words: Words) -> np.ndarray:
    """Round brackets after a variable, or at the end, mostly hold a reason."""
    is_round = words.after_gap(r"\($") & words.before_gap(r"^\)")
    is_round &= words.precedes(words.spelled(".")) & ~opens_aside(words)
    return is_round | (words.after_gap(r"\[$") & words.before_gap(r"^\]"))


def _begins_title(words: Words) -> np.ndarray:
    goes_on = words.spelled("^[A-Z]") & words.after_gap("^ $") & ~words.before_gap("^ ?[=:]")
    goes_on &= ~words.spelled(f"(?i)^{STATE}$")
    return words.spelled("^[A-Z][a-z]") & words.precedes(goes_on)
