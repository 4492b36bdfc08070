"""What each word's spelling and place say about whether it may be a variable."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from .places import Places, find_places
from .states import explains_state, find_states, is_reason, is_step
from .vocabulary import AFTER_NAME, DESCRIBING, GENERIC, METHOD, NAMING, PROTOCOL, VERB
from .words import Words

# How many different values must be seen in one place to make it a variable.
FEW, SEVERAL, MANY, COUNTLESS = 2, 4, 12, 50
MAX_PHRASE_WORDS = 4  # more words than this are a clause, and no name
_SHORT_WORDS = 3  # "reading from cache" says too little to take its last word for a name


@dataclass(frozen=True)
class Roles:
    """One entry for each word."""

    places: Places
    is_state: np.ndarray
    is_verb: np.ndarray
    is_compound: np.ndarray  # is spelled as core-east, db.prod and r1core are
    is_slot: np.ndarray  # stands alone where programs print a name
    is_open: np.ndarray  # may become a variable: no state, mnemonic or program
    is_free: np.ndarray  # and nothing in its spelling or its sentence says that it is wording
    is_known: np.ndarray  # and it is a name in other sentences
    is_value: np.ndarray  # is open, and stands where programs print values or looks like one
    may_be_name: np.ndarray  # is one if its sentence is also seen with a variable in its place
    may_yield: np.ndarray  # to the variable of a more general template, as a part of its value
    needs: np.ndarray  # from FEW to COUNTLESS


def find_roles(words: Words, names: pa.Array) -> Roles:
    """Judge each word within its own shape. `names` are words that were values elsewhere."""
    places = find_places(words)
    is_quoted, is_verb = words.spelled("^[\"']"), words.spelled(VERB)
    is_compound = words.spelled(r"\w[-_.]\w|\d") & ~is_quoted
    is_noun = words.spelled(f"(?i)^(?:{NAMING}|{DESCRIBING}|{AFTER_NAME}|{GENERIC})$")
    is_agent = is_noun & words.after_word("by")  # closed by peer
    is_listed = words.is_among(names)

    is_state, is_role = find_states(words, places)
    is_described = is_step(words, places, is_state) | is_reason(words, places)
    is_described |= explains_state(words, is_state) & ~is_listed
    is_program = (words.position == 0) & words.before_gap(r"^\[")
    is_fixed = words.spelled(METHOD) | words.is_mnemonic | is_program | (is_quoted & is_described)
    is_open = words.is_literal & ~is_fixed & ~is_state
    is_plain = is_open & ~places.is_key & ~is_described
    is_role &= ~is_fixed & ~places.is_key & ~is_described
    is_free = is_plain & ~is_noun & ~is_quoted & ~words.spelled("[a-z]{3}(?:ed|ing|[ai]ble)$")
    is_known = is_free & is_listed & (is_compound | (words.position > 0))

    is_slot = places.is_slot(words, is_state)
    is_placed = places.is_assigned | (places.is_named & ~is_agent) | (is_slot & ~is_noun)
    is_placed &= ~places.is_object | (words.total(words.is_literal) > _SHORT_WORDS)
    is_placed &= ~is_verb & ~places.begins_title
    is_value = is_plain & (is_quoted | is_known | is_placed | _looks_like_name(words, places))

    kinds = [is_value, is_described | is_verb, _is_wording(words, places, is_compound)]
    needs = np.select(kinds, [FEW, COUNTLESS, MANY], SEVERAL).astype(np.int8)
    is_ordinary = is_plain & ~is_agent & ((needs < MANY) | (places.is_named & is_verb))
    return Roles(
        places=places,
        is_state=is_state,
        is_verb=is_verb,
        is_compound=is_compound,
        is_slot=is_slot,
        is_open=is_open,
        is_free=is_free,
        is_known=is_known,
        is_value=is_value,
        may_be_name=is_role | is_ordinary,
        may_yield=is_role | (is_plain & (~is_noun | is_value | places.is_bracketed)),
        needs=needs,
    )


def _looks_like_name(words: Words, places: Places) -> np.ndarray:
    """As db.prod, r1core and "to core-east" do, but not the constant intent.TIME_TICK."""
    is_dotted = words.spelled(r"\w\w\.\w\w|\w\d\w\w") & ~words.spelled(r"\.[A-Z_]+$")
    is_enclosed = words.after_gap("<$") & words.before_gap("^>")
    is_hyphened = places.is_object & words.spelled("[a-z]-[a-z]")
    is_protocol = words.spelled(f"(?i)^{PROTOCOL}$")
    return is_dotted | is_enclosed | is_hyphened | is_protocol | places.is_endpoint


def _is_wording(words: Words, places: Places, is_compound: np.ndarray) -> np.ndarray:
    """A key, a SYMBOL_NAME, a sentence's first word, or what a variable is: "job <*>"."""
    is_symbol = words.spelled(r"^[A-Z_]{2,}$|[a-z][A-Z]|_") & ~places.is_assigned
    is_label = words.before_gap("^ $") & words.precedes(words.is_variable) & ~is_compound
    return places.is_key | is_symbol | is_label | (places.opens_sentence & ~words.spelled(":<"))
