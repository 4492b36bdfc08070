"""The reader of `Prefix` entries. The pattern runs once per outline; see `buffer.py`."""

import re
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...settings.input import InputSettings
from ..batch import Entries
from ..buffer import SPAN, null_if_empty, span
from ..cells import Style, read_cells, rewritten
from ..formats.entries import Prefix
from .pairs import pair_cells
from .stretches import Stretches
from .values import by_rank, compose

_REACH_BYTES = 600


def read_prefix(entry: Prefix, stretches: Stretches, settings: InputSettings) -> Entries:
    """The entries among the stretches."""
    buffer, (marks, count) = stretches.buffer, entry.reach
    limits = np.minimum(stretches.ends + 1, stretches.starts + _REACH_BYTES)
    stops = buffer.after_marks(stretches.starts, limits, marks, count)
    if " " in marks or "\n" in marks:  # the last word ends with the line
        stops = np.where(stops < 0, limits, stops)
    rows = np.flatnonzero(stops >= 0)
    grammar, layout = _grammar(entry)
    layouts = buffer.layouts(stretches.starts[rows], stops[rows], grammar, layout)
    fits = layouts["length"] >= 0
    rows, layouts = rows[fits], layouts.where(fits)
    if not len(rows):
        return Entries.none()

    found = stretches.take(rows)
    rest_starts = np.minimum(found.starts + layouts["length"], found.ends)
    rest_starts = buffer.skip_gap(rest_starts, found.ends)
    text_starts = found.starts if entry.keeps_text else rest_starts
    groups = [name for name in layout.names or () if name != "length"]
    used = [name for name in groups if layouts.distinct[name]["width"].any()]
    pieces = by_rank({name: buffer.field(found.starts, layouts.part(name)) for name in used})
    pieces["rest"] = buffer.strings(text_starts, found.ends)
    if entry.last:
        separator, name = entry.last
        pieces["rest"], last = _split_last(pieces["rest"], separator)
        pieces[name] = rewritten(last, entry.rewrites.get(name, ()))
    if entry.pairs:
        pieces = pair_cells(buffer, rest_starts, found.ends, entry.pairs) | pieces
    absent = pa.nulls(len(rows), pa.string())
    cells = pieces | {"text": pieces["rest"]}
    cells |= {f: compose(t, lambda name: pieces.get(name, absent)) for f, t in entry.fields.items()}
    if "sender" in cells:
        cells["sender"] = stretches.unless_named(rows, cells["sender"])

    entries = read_cells(rows, cells, Style(settings.kind or "syslog", entry), settings)
    return entries.with_field("header", buffer.strings(found.origins, text_starts))


@cache
def _grammar(entry: Prefix) -> tuple[Callable[[bytes], bytes], np.dtype]:
    pattern = re.compile(entry.pattern, re.ASCII)
    names = [name for name in pattern.groupindex if name != "rest"]
    layout = np.dtype([("length", "i2"), *((name, SPAN) for name in names)])
    no_match = np.array((-1, *[(0, 0)] * len(names)), layout).tobytes()

    @lru_cache(maxsize=1 << 16)
    def grammar(outline: bytes) -> bytes:
        if not (found := pattern.match(outline.decode("latin-1"))):
            return no_match
        length = found.start("rest") if "rest" in pattern.groupindex else found.end()
        spans = [found.span(name) for name in names]
        if len(outline) == _REACH_BYTES and found.end() == len(outline):
            return no_match  # it may end within a word, or a character
        return np.array((length, *(span(*at) for at in spans)), layout).tobytes()

    return grammar, layout


def _split_last(texts: pa.Array, separator: str) -> tuple[pa.Array, pa.Array]:
    parts = pc.split_pattern(texts, separator, max_splits=1, reverse=True)
    offsets = parts.offsets.to_numpy()
    lasts = parts.values.take(pa.array(offsets[1:] - 1, mask=np.diff(offsets) < 2))
    return parts.values.take(offsets[:-1]), null_if_empty(pc.ascii_trim_whitespace(lasts))
