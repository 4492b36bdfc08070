"""The words that say what happened, and must stay in a template: states and reasons."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .places import Places, is_introduced, opens_aside
from .vocabulary import (
    CHANGE,
    COLOUR,
    CONFIGURED,
    DESCRIBING,
    KIND_FIELD,
    NAME_PART,
    PREPOSITION,
    STATE,
    TROUBLE,
    USER_FIELD,
)
from .words import Words, matches


def find_states(words: Words, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """The listed states, and those of them that may as well be names, as in "to fw-primary".

    There is a state in "vrf down" and "health red", but none in "list OUTSIDE_IN".
    """
    parts = _parts(words.spellings)
    other_parts = pc.replace_substring_regex(parts, rf"\b{NAME_PART}\b", "")

    def holds(among: pa.Array, state: str) -> np.ndarray:
        return matches(among, rf"\b{state}\b")[words.word]

    is_joined, is_role = words.spelled(r"\w[_.-]\w"), ~holds(other_parts, STATE)
    is_set_off = (opens_aside(words) & words.before_gap(r"^\)")) | places.is_named
    is_placed = places.is_named | places.is_object | places.is_tag
    is_name = (is_set_off & is_joined) | words.spelled(r"\w\.\w+/\w") | places.is_endpoint
    is_name = is_role & (is_name | is_introduced(words, USER_FIELD))
    is_name |= is_introduced(words, CONFIGURED) & words.spelled("[_-]|^[\"']")
    is_name |= places.is_bonded & is_joined
    is_name |= words.spelled(r"^[a-z]+(?:-[a-z]+)+\.[a-z.]+$")  # a host, whatever its domain
    is_colour = holds(parts, COLOUR) & ~is_introduced(words, f"{CONFIGURED}|instance")
    is_state = (is_colour & ~places.is_bonded) | (holds(parts, STATE) & ~is_name)
    is_goal = words.after_word("to") & ~words.precedes(words.spelled("^(?:is|was|has)$"))
    is_placed &= ~words.spelled("^(?:in|out)$") & ~is_goal & ~places.is_tag
    return is_state, is_state & is_role & ~is_colour & (is_joined | is_placed)


def is_step(words: Words, places: Places, is_state: np.ndarray) -> np.ndarray:
    """The states in "changed from x to y", "from X to Y" and "X -> Y", listed or not."""
    after_from, after_to = words.after_word("from"), words.after_word("to") & ~places.is_bonded
    has_change = words.since(words.spelled(CHANGE), np.zeros_like(after_to))
    is_like_state = is_state | words.spelled("^[A-Z][A-Za-z_]*$")
    is_second = after_to & words.follows(after_from, distance=2)
    is_second &= is_like_state | words.follows(is_like_state, distance=2)
    is_pair = (is_second | words.precedes(is_second, distance=2)) & ~words.spelled(r"[a-z][-.]\w")
    is_at_arrow = words.after_gap("->") | words.before_gap("^ ?->")
    return (has_change & (after_from | after_to)) | is_pair | is_at_arrow


def is_reason(words: Words, places: Places) -> np.ndarray:
    """The words in "result X", "type=X", "due to X Y", "code <*> (X Y)" and "X error"."""
    is_announced = words.after_word(f'"?{DESCRIBING}"?')
    is_announced |= words.after_word(f'"?{KIND_FIELD}"?') & words.after_gap("[=:]")
    opens_clause = words.after_word("caused|due", distance=2) | words.after_word("because|reason")
    opens_clause |= words.follows(is_announced) & opens_aside(words)
    ends_clause = words.after_gap("[^ ]") | words.spelled(f"^{PREPOSITION}$")
    is_trouble = words.precedes(words.spelled(f"(?i)^{TROUBLE}$")) & words.before_gap("^ $")
    is_trouble &= ~(places.is_named | places.is_object | words.spelled("[.:]"))
    return is_announced | words.since(opens_clause, ends_clause) | is_trouble


def explains_state(words: Words, is_state: np.ndarray) -> np.ndarray:
    """The X in "down (X)", "failed: X" and "Down - X", unless it is a quoted or dotted name."""
    is_name = words.spelled(r"""^["']\S*$|^[a-z-]+\.[a-z.-]+$""")
    return words.follows(is_state) & words.after_gap(r"^ ?[-:,(\[] ?$") & ~is_name


def _parts(spellings: pa.Array) -> pa.Array:
    """Where a state may hide: "link down" for linkDown, "screen off" for intent.SCREEN_OFF."""
    last_label = pc.replace_substring_regex(spellings, r"^[\w.-]*\.", "")
    parts = pc.replace_substring_regex(last_label, "([a-z])([A-Z])", r"\1 \2")
    return pc.replace_substring_regex(pc.ascii_lower(parts), "[^a-z]+", " ")
