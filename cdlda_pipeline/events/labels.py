"""A short name for an event, from its leading templates and sources."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Container
from functools import lru_cache

import numpy as np
import pandas as pd

from ..conditions.states import read_state
from .findings import Event

_WIDTH = 72  # characters
_LEADING_TYPES = 500
_NAMED_SOURCES = _MOST_PHRASES = 3
_RIVAL_SHARE = 0.6  # of the first source's messages, for another to be named too
_ECHO_WEIGHT = 0.2  # of what the other sources say, beside the named ones' own words
_SIGN_WEIGHT = 9.0  # by which each sign of trouble outweighs mere frequency
_ERROR = 3  # syslog's severity
# The program before a vendor's mnemonic; or an application's level, logger and context.
_PREAMBLE = re.compile(
    r"^.*?%(?=[A-Z]\w*-)|^(\S+ )?(DEBUG|INFO|WARN|WARNING|ERROR) \S+ *(\[.*?\] )?"
)
_DANGLING = re.compile(r"([\s,:(…-]|\b(?:a|at|after|by|for|from|in|of|on|or|the|to|with)\b)+$")
_VARIABLES = re.compile(r"\S*<\*>\S*(\s+\S*<\*>\S*)*")


def label_event(event: Event, types: pd.DataFrame) -> str:
    """Such as "LINK-3-UPDOWN: Interface … changed state to down on rtr1, rtr2 +3"."""
    by_source: Counter[str] = Counter()
    sources = types["source"].array[event.types].tolist()
    for source, share in zip(sources, event.probabilities, strict=True):
        by_source[source] += share
    shares = event.probabilities * np.where(np.isin(sources, _named(by_source)), 1, _ECHO_WEIGHT)
    top = np.argsort(-shares, kind="stable")[:_LEADING_TYPES]
    return f"{_what(types.iloc[event.types[top]], shares[top])} on {_where(by_source)}"


def label_on(label: str, by_source: Counter[str], sources: Container[str]) -> str:
    """An event's label, with one occurrence's sources in place of the event's `sources`."""
    what, _, where = label.rpartition(" on ")
    is_ours = what and by_source and re.split(r", | \+\d+$", where)[0] in sources
    return f"{what} on {_where(by_source)}" if is_ours else label


def _named(by_source: Counter[str]) -> list[str]:
    leading = by_source.most_common(_NAMED_SOURCES)
    return [source for source, share in leading if share > _RIVAL_SHARE * leading[0][1]]


def _where(by_source: Counter[str]) -> str:
    named = _named(by_source)
    more = len(by_source) - len(named)
    return ", ".join(named) + (f" +{more}" if more else "")


def _what(types: pd.DataFrame, shares: np.ndarray) -> str:
    """What went wrong names a fault better than what came back, or what is merely frequent."""
    weights: dict[str, float] = defaultdict(float)
    for template, severity, share in zip(types["template"], types["severity"], shares, strict=True):
        reading = read_state(template)
        signs = (
            reading.troubled + (0 <= severity <= _ERROR) + 2 * (reading.cause in ("crash", "boot"))
        )
        signs -= (reading.state == "good") + (len(reading.topic) <= 1)
        weights[_phrase(template)] += share * _SIGN_WEIGHT**signs
    (what, most), *others = Counter(weights).most_common(_MOST_PHRASES)
    for other, weight in others:
        is_wanted = weight > _RIVAL_SHARE**2 * most and len(what) + len(other) < _WIDTH
        what += f", {other}" if is_wanted else ""
    return what


def lasting(seconds: float) -> str:
    """A length of time in its largest fitting unit, such as "3 min"."""
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.0f} s"


def phrase(template: str, named: str = "") -> str:
    """A template cut down to a few words, with the object that it is about."""
    text = _phrase(template)
    return f"{text} ({named})" if named and named not in text else text


@lru_cache(maxsize=1 << 14)
def _phrase(template: str) -> str:
    if not any(character.isalpha() for character in template):
        return template[:_WIDTH] if "<*>" in template else f"alarm {template[:_WIDTH]}"
    text = _PREAMBLE.sub("", template).replace("[<*>]:", ":").replace(" : ", ": ")
    text = textwrap.shorten(_VARIABLES.sub("…", text), _WIDTH, placeholder=" …")
    text = re.sub(r"\([^)]*$", "", text)  # a bracket that the cut left open
    return _DANGLING.sub("", text).strip(" …") or "…"
