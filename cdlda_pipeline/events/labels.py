"""A short name for an event, from its leading templates and sources."""

import re
import textwrap

import numpy as np
import pandas as pd

from .findings import Event
from .meaning import Meaning

_WIDTH = 64
_NAMED_SOURCES = 2
_BEFORE_MNEMONIC = re.compile(r"^.*?%(?=[A-Z]\w*-)")
_VARIABLE = re.compile(r"\[<\*>\]|\S*<\*>\S*")


def label_event(event: Event, types: pd.DataFrame, meaning: Meaning) -> str:
    """Such as "LINK-3-UPDOWN: Interface … changed state to down on rtr1, rtr2 +3"."""
    rows = types.iloc[event.types].assign(share=event.probabilities)
    # What went wrong names a fault better than what came back.
    telling = np.select([meaning.trouble[event.types], meaning.recovery[event.types]], [4, 0.25], 1)
    templates = _ranked(rows.assign(share=rows["share"] * telling), "template")
    sources = _ranked(rows, "source")
    phrases = [_phrase(template) for template in templates.index[:3]]
    what = phrases[0]
    for phrase, share in zip(phrases[1:], templates.iloc[1:], strict=False):
        if share > templates.iloc[0] / 4 and len(what) + len(phrase) < _WIDTH:
            what += f", {phrase}"
    leading = sources.index[:_NAMED_SOURCES][sources.iloc[:_NAMED_SOURCES] > sources.iloc[0] / 2]
    more = f" +{len(sources) - len(leading)}" if len(sources) > len(leading) else ""
    return f"{what} on {', '.join(leading)}{more}"


def _ranked(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows.groupby(column)["share"].sum().sort_values(ascending=False, kind="stable")


def _phrase(template: str) -> str:
    if template.isdigit():
        return f"alarm {template}"
    text = _VARIABLE.sub(
        lambda match: "" if match[0][0] == "[" else "…", _BEFORE_MNEMONIC.sub("", template)
    )
    text = re.sub(r"…(\s+…)+", "…", text.replace(" : ", ": "))
    return textwrap.shorten(text, _WIDTH, placeholder=" …").rstrip(" …,:") or template[:_WIDTH]
