"""Signs that a file was read without an error, and wrongly."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from .records import WARNING
from .severities import SEVERITIES

_LOOKED_AT = 100  # messages, spread over the first that a file gives
_FEWEST = 3
_MOST, _NEARLY_ALL = 0.5, 0.8
_FEWEST_TEMPLATES = 50  # fewer lines may well all differ
_YEAR = re.compile(r"(?:199|20\d)\d")
_TIME_AND_HOST = re.compile(
    r"\W{0,2}(?:\d{1,3}>\d? ?)?(?:(?:[A-Z][a-z]{2},? +){1,2}\d\d?,?(?: \d{4})? "
    r"|\d[\d/.-]{7,9}[ T_-]|\d\d?[ -][A-Z][a-z]{2}[ -]\d{4}[ :])"
    r"\d\d[:.]\d\d[:.]\d\d\S*[ ,;|]+(?P<host>[A-Za-z\d][\w.-]*)[ ,;|]"
)
_TO_MEND = "Set input.pattern to describe its lines, or input.columns.{} for a table or JSON."


def find_misreads(messages: pa.Table, by_name: str) -> Iterator[str]:
    """A warning for each sign, with the setting that mends it. `by_name` is the file's source."""
    if len(messages) < _FEWEST:
        return
    rows = np.arange(0, len(messages), len(messages) // _LOOKED_AT + 1)
    some = messages.select(["source", "header", "text"]).take(rows).to_pydict()
    pairs = zip(some["source"], some["header"], strict=True)
    looks = [_look(source, header) if source != by_name else None for source, header in pairs]
    for look in dict.fromkeys(filter(None, looks)):
        if looks.count(look) > _MOST * len(rows):
            example = some["source"][looks.index(look)]
            fix = _TO_MEND.format("source")
            yield f"{WARNING}sources such as {example!r} look like {look}. {fix}"
    hosts = [found["host"] for text in some["text"] if (found := _TIME_AND_HOST.match(text))]
    if sum(host.lower() not in SEVERITIES for host in hosts) >= _NEARLY_ALL * len(rows):
        yield (
            f"{WARNING}nearly every text begins with another time and host, so the source may be "
            f"a relay's. {_TO_MEND.format('text')}"
        )


def _look(source: str, header: str) -> str | None:
    """In a table, a number may well be a device's id."""
    if _YEAR.fullmatch(source):
        return "years"
    if source.lower().rpartition(".")[2] in SEVERITIES and source.count(".") < 2:
        return "levels"
    return "process ids" if header and source.isdigit() and source in header else None


def template_flood(messages: int, templates: int) -> str | None:
    """A warning if nearly every message has a template of its own."""
    if templates < _FEWEST_TEMPLATES or templates < _NEARLY_ALL * messages:
        return None
    return (
        f"{WARNING}nearly every line has a template of its own ({templates:,} for {messages:,}). "
        "Mask what varies with templates.masks, or set input.pattern to leave it out of the text."
    )
