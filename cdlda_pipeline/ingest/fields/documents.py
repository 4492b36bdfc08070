"""The reader of JSON."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...settings.input import InputSettings
from ..batch import Entries
from ..buffer import Buffer
from ..cells import read_cells
from ..formats.entries import Format
from ..splitting import Tokens, json_tokens
from .skeletons import Pick, Picker
from .stretches import Stretches
from .values import unescaped


def read_json(stretches: Stretches, settings: InputSettings) -> list[tuple[Format | None, Entries]]:
    """The entries of each product among the stretches. A line may hold many.

    JSON inside a text is read only if it is one record that names its source.
    """
    tokens, picker = (
        json_tokens(stretches.buffer, stretches.starts, stretches.ends),
        Picker(settings),
    )
    found = [picker.records(skeleton) for skeleton in tokens.skeletons.dictionary.to_pylist()]
    if stretches.are_texts:
        found = [
            picks if len(picks) == 1 and "source" in picks[0].values else [] for picks in found
        ]
    picks = [pick for some in found for pick in some]
    sizes, codes = np.array([*map(len, found)], np.int64), tokens.skeletons.indices.to_numpy()
    rows = np.repeat(np.arange(len(codes)), sizes[codes])
    chosen = (sizes.cumsum() - sizes)[codes[rows]] + np.arange(len(rows)) - rows.searchsorted(rows)

    parts = []
    for style in dict.fromkeys(pick.style for pick in picks):
        is_own = np.array([pick.style == style for pick in picks])[chosen]
        fields = {"text"} | {
            field for pick in picks if pick.style == style for field in pick.values
        }
        cells = {
            field: _values(stretches.buffer, tokens, picks, field, chosen[is_own], rows[is_own])
            for field in fields
        }
        parts.append((style.entry, read_cells(rows[is_own], cells, style, settings)))
    return parts


def _values(
    buffer: Buffer,
    tokens: Tokens,
    picks: list[Pick],
    field: str,
    chosen: np.ndarray,
    rows: np.ndarray,
) -> pa.Array:
    places = np.array([pick.values.get(field, (-1, -1))[:2] for pick in picks])
    firsts, lasts = places[:, 0][chosen], places[:, 1][chosen]
    if (firsts < 0).all():
        return pa.nulls(len(rows), pa.string())
    starts = tokens.spans[:, 0].take(tokens.firsts[rows] + firsts, mode="clip")
    ends = tokens.spans[:, 1].take(tokens.firsts[rows] + lasts, mode="clip")
    values = unescaped(buffer.strings(starts, np.where(firsts < 0, starts, ends)))
    if (is_bytes := firsts < lasts).any():  # how journalctl gives a text that is not printable
        texts = [_from_bytes(numbers) for numbers in values.filter(is_bytes).to_pylist()]
        values = pc.replace_with_mask(values, is_bytes, pa.array(texts, pa.string()))
    return values


def _from_bytes(listed: str) -> str:
    if not re.fullmatch(r"(?:(?:[01]?\d\d?|2[0-4]\d|25[0-5])\s*,\s*)+", f"{listed},", re.ASCII):
        return f"[{listed}]"
    return bytes(map(int, listed.split(","))).decode(errors="replace")
