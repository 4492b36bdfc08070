"""The reader of key=value pairs. Which pair holds what is worked out once per order of keys."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...settings.input import InputSettings
from ..batch import Entries
from ..buffer import Buffer
from ..cells import Style, read_cells
from ..formats import known_keys
from ..formats.entries import Format, Pairs, first_places, has_marks, key_name
from ..splitting import Tokens, pair_tokens
from ..stamps import Form
from .stretches import Stretches, is_given
from .values import unescaped

_ONE_WORD = ("source", "severity", "program")  # where no quotes say otherwise
_STAY_IN_TEXT = ("sender", "program")
_BETWEEN = " \t\r,;|"


def pair_cells(
    buffer: Buffer, starts: np.ndarray, ends: np.ndarray, fields: Mapping[str, str]
) -> dict[str, pa.Array]:
    """The values of these fields, each of which lists its keys."""
    tokens = pair_tokens(buffer, starts, ends)
    places = [first_places(_keys(keys), fields) for keys in tokens.skeletons.dictionary.to_pylist()]
    pairs = _pairs(tokens, places, np.arange(len(starts)))
    return {field: buffer.strings(*_spans(tokens, at)[:2]) for field, at in pairs.items()}


def read_pairs(entry: Pairs, stretches: Stretches, settings: InputSettings) -> Entries:
    """The entries among the stretches. A text is the message, and then the pairs not used."""
    tokens = pair_tokens(stretches.buffer, stretches.starts, stretches.ends)
    given = tuple((field, key_name(name)) for field, name in settings.columns if name)
    choices = [_choose(entry, keys, given) for keys in tokens.skeletons.dictionary.to_pylist()]
    parts = []
    for style in dict.fromkeys(style for style, places in choices if places):
        chosen = [places if own is style else {} for own, places in choices]
        codes = tokens.skeletons.indices.to_numpy()
        is_wanted = np.array([*map(bool, chosen)])[codes]
        if stretches.is_named is not None:  # without a time, they have nothing to add to a source
            is_wanted &= ~stretches.is_named | np.array(["timestamp" in c for c in chosen])[codes]
        if not len(rows := np.flatnonzero(is_wanted)):
            continue
        cells = _cells(stretches.take(rows), tokens, _pairs(tokens, chosen, rows), rows)
        if "sender" in cells:
            cells["sender"] = stretches.unless_named(rows, cells["sender"])
        found = read_cells(rows, cells, Style(settings.kind or "syslog", style, True), settings)
        parts.append(_inside(found, stretches.take(rows)) if stretches.are_texts else found)
    return Entries.merge(parts)


def _keys(skeleton: bytes) -> dict[str, int]:
    keys = skeleton.decode().lower().split("=")[:-1]
    return {key: place for place, key in reversed(list(enumerate(keys)))}


@lru_cache(maxsize=1 << 12)
def _choose(
    entry: Pairs, skeleton: bytes, given: tuple[tuple[str, str], ...]
) -> tuple[Format, dict[str, int]]:
    keys = _keys(skeleton)
    if has_marks(keys, entry.unless) or len(keys) < 2:
        return entry, {}
    style = known_keys(keys) or entry
    places = first_places(keys, style.fields) | first_places(keys, dict(given))
    if "date" in places and places["date"] == places.get("timestamp"):
        del places["date"]
    return style, places


def _pairs(tokens: Tokens, places: list[dict[str, int]], rows: np.ndarray) -> dict[str, np.ndarray]:
    """For each field, the row of `tokens.spans` that holds it in each of these records, or -1."""
    codes, pairs = tokens.skeletons.indices.to_numpy()[rows], {}
    for field in sorted({field for found in places for field in found}):
        at = np.array([found.get(field, -1) for found in places])[codes]
        pairs[field] = np.where(at < 0, -1, tokens.firsts[rows] + at)
    return pairs


def _spans(tokens: Tokens, pairs: np.ndarray) -> np.ndarray:
    return (tokens.spans.take(pairs, axis=0) * (pairs >= 0)[:, None]).T.astype(np.int64)


def _cells(
    found: Stretches, tokens: Tokens, pairs: dict[str, np.ndarray], rows: np.ndarray
) -> dict[str, pa.Array]:
    buffer, cells, taken = found.buffer, {}, []
    for field, at in pairs.items():
        starts, ends, stops = _spans(tokens, at)
        if field in _ONE_WORD:
            words = np.minimum(buffer.word_ends(starts), ends)
            ends, stops = np.where(ends == stops, [words, words], [ends, stops])
        cells[field] = buffer.strings(starts, ends)
        if field not in _STAY_IN_TEXT:
            before = np.where(at > tokens.firsts[rows], tokens.spans[at - 1, 2], found.starts)
            taken.append(np.where(at < 0, found.ends, [before, stops]))
    # What lies between the pairs that were taken out.
    gaps = np.sort(np.array(taken, np.int64).reshape(-1, 2, len(rows)), axis=0)
    starts, ends = np.vstack([found.starts, gaps[:, 1]]), np.vstack([gaps[:, 0], found.ends])
    offsets, data = buffer.gather(starts.T.ravel(), ends.T.ravel())
    joints = pa.py_buffer(offsets[:: len(starts)].copy())
    rest = pc.ascii_trim(
        pa.StringArray.from_buffers(len(rows), joints, pa.py_buffer(data)), _BETWEEN
    )
    if "text" in cells:
        rest = pc.binary_join_element_wise(unescaped(cells["text"]), rest, " ")
    return cells | {"text": rest}


def _inside(found: Entries, stretches: Stretches) -> Entries:
    """Pairs in a text are a record if they give a time and a source. Else the text stays whole.

    Its `host=` may then be what it is about, and so counts only where no other source is known.
    """
    sources = found.column("source")
    is_record = np.isin(found.stamps["form"], (Form.NONE, Form.RELATIVE), invert=True)
    is_record &= is_given(sources)
    if is_record.all():
        return found
    found.stamps["form"][~is_record] = Form.NONE
    whole = stretches.buffer.strings(stretches.origins, stretches.ends)
    senders = stretches.unless_named(np.arange(len(sources)), sources)
    found = found.with_field("source", pc.if_else(is_record, sources, senders))
    found = found.with_field("program", pc.if_else(is_record, found.column("program"), None))
    return found.with_field("text", pc.if_else(is_record, found.column("text"), whole))
