"""What each word's spelling and neighbours say about whether it may be a variable."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .vocabulary import (
    COLOUR,
    CONFIGURED,
    DESCRIBING,
    METHOD,
    NAME_PART,
    NAMING,
    PREPOSITION,
    PROTOCOL,
    STATE,
    USER_FIELD,
    VERB,
)
from .words import Words, matches

# How many different values must be seen in one place to make it a variable.
FEW, SEVERAL, MANY, COUNTLESS = 2, 4, 12, 50
_RECORD_FIELDS = 4


@dataclass(frozen=True)
class Roles:
    """One entry for each word."""

    is_open: np.ndarray  # may become a variable: no state, mnemonic or program
    is_value: np.ndarray  # stands where programs print values, or looks like one
    may_be_name: np.ndarray  # is one if its sentence is also seen with a variable in its place
    is_remark: np.ndarray  # a name in brackets after a variable
    needs: np.ndarray  # from FEW to COUNTLESS


def find_roles(words: Words) -> Roles:
    """Judge each word within its own shape."""
    is_quoted, is_verb = words.spelled("^[\"']"), words.spelled(VERB)
    is_described = _is_described(words)
    is_named = _is_introduced(words, f"{NAMING}|{CONFIGURED}")
    is_aside = words.follows(words.word == 0) & words.after_gap(r"^ ?\($")
    is_aside &= words.before_gap(r"^\)")
    is_set_off = is_aside | (is_named & (is_quoted | words.after_gap("=")))
    is_endpoint = _is_endpoint(words)
    is_program = (words.position == 0) & words.before_gap(r"^\[")
    is_fixed = _is_state(words, is_set_off, is_endpoint) | words.spelled(METHOD)
    is_fixed |= words.is_mnemonic | is_program | (is_quoted & is_described)
    is_open = words.is_literal & ~is_fixed

    is_key = words.before_gap("^ ?=") | (is_quoted & words.before_gap("^:") & ~is_named)
    is_plain = is_open & ~is_key & ~is_described
    is_assigned = words.after_gap("=$|^ = $") & ~is_key
    in_record = is_assigned & (words.total(words.after_gap("=")) >= _RECORD_FIELDS)
    is_value = is_quoted | is_endpoint | _looks_like_name(words)
    is_value = is_plain & (is_value | ((in_record | is_named) & ~is_verb))

    is_symbol = words.spelled(r"^[A-Z_]{2,}$|[a-z][A-Z]|_") & ~is_assigned
    is_wording = is_key | is_symbol | (_opens_sentence(words) & ~words.spelled(":<"))
    kinds = [is_value, is_described | is_verb, is_wording]
    needs = np.select(kinds, [FEW, COUNTLESS, MANY], SEVERAL).astype(np.int8)
    may_be_name = is_plain & ((needs < MANY) | (is_named & is_verb))
    is_remark = is_plain & is_aside & ~is_verb & words.spelled("[a-z]")
    return Roles(is_open, is_value, may_be_name, is_remark, needs)


def _looks_like_name(words: Words) -> np.ndarray:
    """As db.prod, r1core and "to core-east" do, but not the constant intent.TIME_TICK."""
    is_compound = words.spelled(r"\w\w\.\w\w|\w\d\w\w") & ~words.spelled(r"\.[A-Z_]+$")
    is_object = words.follows(words.spelled(f"^{PREPOSITION}$"))
    is_enclosed = words.after_gap("<$") & words.before_gap("^>")
    is_name = is_compound | is_enclosed | words.spelled(f"(?i)^{PROTOCOL}$")
    return is_name | (is_object & words.spelled("[a-z]-[a-z]"))


def _is_endpoint(words: Words) -> np.ndarray:
    """A zone or host with an address or port, as in "from inside:<*> to dmz:<*>"."""
    return words.follows(words.spelled(f"^(?:{PREPOSITION}|src|dst)$")) & words.spelled(":<")


def _is_introduced(words: Words, noun: str) -> np.ndarray:
    is_noun = words.spelled(rf"(?i)^(?:\w+-)?(?:{noun})$")
    return words.follows(is_noun) & words.after_gap("^(?: |=|: ?)$")


def _is_state(words: Words, is_set_off: np.ndarray, is_endpoint: np.ndarray) -> np.ndarray:
    """As in "vrf down" and "health red", but not in "list OUTSIDE_IN" or "host=db-primary"."""
    parts = _parts(words.spellings)
    other_parts = pc.replace_substring_regex(parts, rf"\b{NAME_PART}\b", "")

    def holds(among: pa.Array, state: str) -> np.ndarray:
        return matches(among, rf"\b{state}\b")[words.word]

    is_compound = (is_set_off & words.spelled(r"\w[_-]\w")) | words.spelled(r"\w\.\w+/\w")
    is_name = is_compound | is_endpoint | _is_introduced(words, USER_FIELD)
    is_name &= ~holds(other_parts, STATE)
    is_name |= _is_introduced(words, CONFIGURED) & words.spelled("[_-]")
    is_colour = holds(parts, COLOUR) & ~_is_introduced(words, f"{CONFIGURED}|instance")
    return is_colour | (holds(parts, STATE) & ~is_name)


def _parts(spellings: pa.Array) -> pa.Array:
    """Where a state may hide: "link down" for linkDown, "screen off" for intent.SCREEN_OFF."""
    last_label = pc.replace_substring_regex(spellings, r"^[\w.-]*\.", "")
    parts = pc.replace_substring_regex(last_label, "([a-z])([A-Z])", r"\1 \2")
    return pc.replace_substring_regex(pc.ascii_lower(parts), "[^a-z]+", " ")


def _is_described(words: Words) -> np.ndarray:
    """The words in "reason X", "due to X" and "state changed from X to Y"."""
    has_state = words.total(words.spelled("(?i)stat(?:e|us)$|^transition")) > 0
    is_step = words.follows(words.spelled("^(?:from|to)$")) | words.after_gap("->")
    is_cause = words.follows(words.spelled("^(?:caused|due)$"), distance=2)
    is_announced = words.follows(words.spelled(f'(?i)^"?{DESCRIBING}"?$'))
    return is_announced | is_cause | (has_state & is_step)


def _opens_sentence(words: Words) -> np.ndarray:
    """The first word of a text, and the first after a tag such as "sshd[12]: "."""
    follows_tag = words.after_gap(": ") & ~words.follows(words.spelled(f"^{PREPOSITION}$"))
    return (words.position == 0) | (follows_tag & (words.position < 5))
