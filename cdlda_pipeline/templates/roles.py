"""What each word's spelling and neighbours say about whether it may be a variable."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .vocabulary import (
    AFTER_NAME,
    BEFORE_INFINITIVE,
    CHANGE,
    COLOUR,
    CONFIGURED,
    DESCRIBING,
    GENERIC,
    KIND_FIELD,
    METHOD,
    NAME_PART,
    NAMING,
    PREPOSITION,
    PROTOCOL,
    STATE,
    TROUBLE,
    USER_FIELD,
    VERB,
)
from .words import Words, matches

# How many different values must be seen in one place to make it a variable.
FEW, SEVERAL, MANY, COUNTLESS = 2, 4, 12, 50
_SHORT_WORDS = 3  # "reading from cache" says too little to take its last word for a name
_HEAD_WORDS = 5  # a program, its process id, a mnemonic and the like come within so many


@dataclass(frozen=True)
class Roles:
    """One entry for each word."""

    is_open: np.ndarray  # may become a variable: no state, mnemonic or program
    is_slot: np.ndarray  # stands alone where programs print a name: "to X on", "key=X", "[X]"
    is_tag: np.ndarray  # names what the rest is about: "kernel: X: link is up"
    is_value: np.ndarray  # stands where programs print values, or looks like one
    is_compound: np.ndarray  # is spelled as core-east, db.prod and r1core are
    is_verb: np.ndarray
    is_state: np.ndarray
    is_free: np.ndarray  # nothing in its spelling or its sentence says that it is wording
    is_known: np.ndarray  # is a name in other sentences
    may_be_name: np.ndarray  # is one if its sentence is also seen with a variable in its place
    may_yield: np.ndarray  # to the variable of a more general template, as a part of its value
    needs: np.ndarray  # from FEW to COUNTLESS


def find_roles(words: Words, names: pa.Array) -> Roles:
    """Judge each word within its own shape. `names` are words that were values elsewhere."""
    is_quoted, is_verb = words.spelled("^[\"']"), words.spelled(VERB)
    is_named = _is_introduced(words, f"{NAMING}|{CONFIGURED}")
    is_key = words.before_gap("^ ?=") | (is_quoted & words.before_gap("^:") & ~is_named)
    is_assigned = words.after_gap("=$|^ = $") & ~is_key
    is_object, is_tag, is_endpoint = _is_object(words), _is_tag(words), _is_endpoint(words)
    is_state, may_be_role = _states(words, is_named, is_endpoint, is_object | is_tag | is_assigned)
    ends_phrase = _ends_phrase(words, is_state)
    is_slot = is_assigned | is_tag | _is_bracketed(words) | ((is_named | is_object) & ends_phrase)
    is_known = pc.is_in(words.spellings, names).to_numpy(zero_copy_only=False)[words.word]
    is_described = _is_step(words, is_state) | _is_reason(words, is_named | is_object)
    is_described |= words.follows(is_state) & words.after_gap(r"^ ?[-:,(\[] ?$") & ~is_known

    is_program = (words.position == 0) & words.before_gap(r"^\[")
    is_fixed = words.spelled(METHOD) | words.is_mnemonic | is_program | (is_quoted & is_described)
    is_open = words.is_literal & ~is_fixed & ~is_state
    is_noun = words.spelled(f"(?i)^(?:{NAMING}|{DESCRIBING}|{AFTER_NAME}|{GENERIC})$")
    is_plain = is_open & ~is_key & ~is_described
    is_free = is_plain & ~is_noun & ~words.spelled(r"[a-z]{3}(?:ed|ing|[ai]ble)$|^[\"']")
    is_compound = words.spelled(r"^[^\"']*(?:\w[-_.]\w|\d)")
    is_known &= is_free & (is_compound | (words.position > 0))
    is_value = is_quoted | is_endpoint | is_known | _looks_like_name(words)
    is_agent = is_noun & words.follows(words.spelled("^by$"))  # closed by peer
    is_placed = is_assigned | (is_named & ~is_agent) | (is_slot & ~is_noun)
    is_placed &= ~is_object | (words.total(words.is_literal) > _SHORT_WORDS)
    is_placed &= ~is_verb & ~_begins_title(words)
    is_value = is_plain & (is_value | is_placed)

    is_symbol = words.spelled(r"^[A-Z_]{2,}$|[a-z][A-Z]|_") & ~is_assigned
    is_label = words.before_gap("^ $") & words.precedes(words.is_variable) & ~is_compound
    is_wording = is_key | is_symbol | is_label | (_opens_sentence(words) & ~words.spelled(":<"))
    kinds = [is_value, is_described | is_verb, is_wording]
    needs = np.select(kinds, [FEW, COUNTLESS, MANY], SEVERAL).astype(np.int8)
    is_role = may_be_role & ~is_fixed & ~is_described & ~is_key
    return Roles(
        is_open=is_open,
        is_slot=is_slot,
        is_tag=is_tag,
        is_value=is_value,
        is_compound=is_compound,
        is_verb=is_verb,
        is_state=is_state,
        is_free=is_free,
        is_known=is_known,
        may_be_name=is_role | (is_plain & ~is_agent & ((needs < MANY) | (is_named & is_verb))),
        may_yield=is_role | (is_plain & (~is_noun | is_value | _is_bracketed(words))),
        needs=needs,
    )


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


def _is_object(words: Words) -> np.ndarray:
    """The word after a preposition, but not the verb in "failed to bind"."""
    is_verb = words.follows(words.spelled(f"(?i)^{BEFORE_INFINITIVE}$"), distance=2)
    is_verb &= words.follows(words.spelled("^to$"))
    is_after = words.follows(words.spelled(f"(?i)^{PREPOSITION}$")) & words.after_gap("^:? $")
    return is_after & ~is_verb


def _is_tag(words: Words) -> np.ndarray:
    """A second tag, after the program's."""
    is_early = (words.position > 0) & (words.position < _HEAD_WORDS)
    is_set_off = words.after_gap(r"[:\]] $") & words.before_gap(r"^: |^\($")
    return is_early & is_set_off & ~words.spelled("^[A-Z][a-z]*$|^[A-Z]+$")


def _is_bracketed(words: Words) -> np.ndarray:
    """Alone in brackets. Round ones after a number or at the end mostly hold a reason."""
    is_round = words.after_gap(r"\($") & words.before_gap(r"^\)")
    is_round &= words.precedes(words.spelled("."))
    is_round &= ~(words.follows(words.is_variable) & words.after_gap(r"^ ?\($"))
    return is_round | (words.after_gap(r"\[$") & words.before_gap(r"^\]"))


def _ends_phrase(words: Words, is_state: np.ndarray) -> np.ndarray:
    """As X does in "for X on" and "for X, ...", but not in "for X <*>" or "for X lookup"."""
    is_last = ~words.spelled(".") | words.spelled(f"(?i)^{AFTER_NAME}$|{VERB}") | is_state
    return words.before_gap(r"[^ ]") | words.precedes(is_last)


def _states(
    words: Words, is_named: np.ndarray, is_endpoint: np.ndarray, may_be_named: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The states, and those of them that may as well be names, as in "to fw-primary".

    There is a state in "vrf down" and "health red", but none in "list OUTSIDE_IN".
    """
    parts = _parts(words.spellings)
    other_parts = pc.replace_substring_regex(parts, rf"\b{NAME_PART}\b", "")

    def holds(among: pa.Array, state: str) -> np.ndarray:
        return matches(among, rf"\b{state}\b")[words.word]

    is_joined, is_role = words.spelled(r"\w[_-]\w"), ~holds(other_parts, STATE)
    is_aside = words.follows(words.is_variable) & words.after_gap(r"^ ?\($")
    is_set_off = (is_aside & words.before_gap(r"^\)")) | is_named
    is_name = (is_set_off & is_joined) | words.spelled(r"\w\.\w+/\w") | is_endpoint
    is_name = is_role & (is_name | _is_introduced(words, USER_FIELD))
    is_name |= _is_introduced(words, CONFIGURED) & words.spelled("[_-]")
    is_name |= (is_named | may_be_named) & words.spelled(r"^[a-z]+(?:-[a-z]+)+\.[a-z.]+$")
    is_colour = holds(parts, COLOUR) & ~_is_introduced(words, f"{CONFIGURED}|instance")
    is_state = is_colour | (holds(parts, STATE) & ~is_name)
    is_placed = is_named | (words.after_gap("^ $") & may_be_named)
    is_placed &= ~words.spelled("^(?:in|out)$") & ~words.follows(words.spelled("^to$"))
    return is_state, is_state & is_role & ~is_colour & (is_joined | is_placed)


def _parts(spellings: pa.Array) -> pa.Array:
    """Where a state may hide: "link down" for linkDown, "screen off" for intent.SCREEN_OFF."""
    last_label = pc.replace_substring_regex(spellings, r"^[\w.-]*\.", "")
    parts = pc.replace_substring_regex(last_label, "([a-z])([A-Z])", r"\1 \2")
    return pc.replace_substring_regex(pc.ascii_lower(parts), "[^a-z]+", " ")


def _is_step(words: Words, is_state: np.ndarray) -> np.ndarray:
    """The states in "changed from x to y", "from X to Y" and "X -> Y", listed or not."""
    after_from, after_to = (words.follows(words.spelled(f"^{word}$")) for word in ("from", "to"))
    has_change = words.since(words.spelled(CHANGE), np.zeros_like(after_to))
    is_second = after_to & words.follows(after_from, distance=2)
    is_first = np.roll(is_second, -2)
    is_like_state = is_state | words.spelled("^[A-Z][A-Za-z_]*$")
    is_pair = is_second & (is_like_state | np.roll(is_like_state, 2))
    is_pair = (is_pair | (is_first & np.roll(is_pair, -2))) & ~words.spelled(r"[a-z][-.]\w")
    is_arrow = words.after_gap("->") | words.before_gap("^ ?->")
    return (has_change & (after_from | after_to)) | is_pair | is_arrow


def _is_reason(words: Words, is_introduced: np.ndarray) -> np.ndarray:
    """The words in "result X", "type=X", "due to X Y", "code <*> (X Y)" and "X error"."""
    is_announced = words.follows(words.spelled(f'(?i)^"?{DESCRIBING}"?$'))
    is_announced |= words.follows(words.spelled(f'(?i)^"?{KIND_FIELD}"?$')) & words.after_gap(
        "[=:]"
    )
    is_cause = words.follows(words.spelled("^(?:caused|due)$"), distance=2)
    is_cause |= words.follows(words.spelled("(?i)^(?:because|reason)$"))
    is_cause |= words.follows(is_announced & words.is_variable) & words.after_gap(r"^ ?\($")
    is_clause = words.since(is_cause, words.after_gap("[^ ]") | words.spelled(f"^{PREPOSITION}$"))
    is_trouble = words.precedes(words.spelled(f"(?i)^{TROUBLE}$")) & words.before_gap("^ $")
    return is_announced | is_clause | (is_trouble & ~is_introduced & ~words.spelled("[.:]"))


def _begins_title(words: Words) -> np.ndarray:
    """The first word of a value such as "Google Chrome", which is judged as a whole."""
    is_capital = words.spelled("^[A-Z][a-z]")
    goes_on = words.spelled("^[A-Z]") & words.after_gap("^ $") & ~words.before_gap("^ ?[=:]")
    return is_capital & words.precedes(goes_on & ~words.spelled(f"(?i)^{STATE}$"))


def _opens_sentence(words: Words) -> np.ndarray:
    """The first word of a text, and the first after a tag such as "sshd[12]: "."""
    follows_tag = words.after_gap(": ") & ~words.follows(words.spelled(f"^{PREPOSITION}$"))
    return (words.position == 0) | (follows_tag & (words.position < _HEAD_WORDS))
