"""A short name for an event, from its leading templates and sources."""

import re
import textwrap

import numpy as np
import pandas as pd

from .findings import Event
from .meaning import read_meaning

_WIDTH = 72
_LEADING_TYPES = 500
_NAMED_SOURCES = 3
_MANY_TEMPLATES = 30
# The program before a vendor's mnemonic; or an application's level, logger and context.
_PREAMBLE = re.compile(
    r"^.*?%(?=[A-Z]\w*-)|^(\S+ )?(DEBUG|INFO|WARN|WARNING|ERROR) \S+ *(\[.*?\] )?"
)
_DANGLING = re.compile(r"([\s,:(…-]|\b(?:a|at|after|by|for|from|in|of|on|or|the|to|with)\b)+$")
_VARIABLES = re.compile(r"\S*<\*>\S*(\s+\S*<\*>\S*)*")


def label_event(event: Event, types: pd.DataFrame) -> str:
    """Such as "LINK-3-UPDOWN: Interface … changed state to down on rtr1, rtr2 +3"."""
    rows = types.iloc[event.types].assign(share=event.probabilities)
    sources = rows.groupby("source")["share"].sum().sort_values(ascending=False, kind="stable")
    named = sources.iloc[:_NAMED_SOURCES]
    named = named[named > 0.6 * named.iloc[0]]
    more = f" +{len(sources) - len(named)}" if len(sources) > len(named) else ""
    # The named sources' own words, rather than their neighbours' echo.
    rows["share"] *= np.where(rows["source"].isin(named.index), 1, 0.2)
    return f"{_what(rows.nlargest(_LEADING_TYPES, 'share'))} on {', '.join(named.index)}{more}"


def _what(rows: pd.DataFrame) -> str:
    """What went wrong names a fault better than what came back, or what is merely frequent."""
    phrases = rows.assign(template=rows["template"].map(_phrase)).groupby(
        "template", as_index=False
    )
    phrases = phrases.agg({"share": "sum", "severity": "min", "source": "first"})
    meaning = read_meaning(phrases)
    telling = 3.0 ** (np.minimum(meaning.trouble, 2) + meaning.severe - meaning.recovery)
    telling[[len(words) == 1 for words in meaning.words]] /= 5  # such as a masked stack frame
    telling[[not words for words in meaning.words]] /= 1000
    if len(phrases) > _MANY_TEMPLATES and meaning.restart.any():
        telling[meaning.restart] *= 100  # all else that it says follows from that
    weights = (telling * np.sqrt(phrases["share"])).set_axis(phrases["template"]).nlargest(3)
    what, *others = weights.index[weights > weights.iloc[0] / 2]
    for phrase in others:
        what += f", {phrase}" if len(what) + len(phrase) < _WIDTH else ""
    return str(what)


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


def _phrase(template: str) -> str:
    if not any(character.isalpha() for character in template):
        return template[:_WIDTH] if "<*>" in template else f"alarm {template[:_WIDTH]}"
    text = _PREAMBLE.sub("", template).replace("[<*>]:", ":").replace(" : ", ": ")
    text = textwrap.shorten(_VARIABLES.sub("…", text), _WIDTH, placeholder=" …")
    text = re.sub(r"\([^)]*$", "", text)  # a bracket that the cut left open
    return _DANGLING.sub("", text).strip(" …") or "…"
