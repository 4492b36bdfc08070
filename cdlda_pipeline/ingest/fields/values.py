"""Making a field's values out of the pieces that a format has found."""

import json
from collections.abc import Callable, Mapping
from string import Formatter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer, null_if_empty


def compose(template: str, piece: Callable[[str], pa.Array]) -> pa.Array:
    """Fill in a template such as `{a}: {b}`. An empty piece takes along what follows it."""
    parts = list(Formatter().parse(template))
    pieces = [piece(name) for _, name, _, _ in parts if name is not None]
    if len(parts) == 1:
        return pieces[0]
    joints = [literal for literal, *_ in parts[1:]]
    joined = [
        pc.binary_join_element_wise(null_if_empty(values), joint, "")
        for values, joint in zip(pieces, joints, strict=False)
    ]
    whole = [*joined, *pieces[len(joined) :]]
    return pc.binary_join_element_wise(*whole, "", null_handling="replace")


def by_rank(pieces: Mapping[str, pa.Array]) -> dict[str, pa.Array]:
    """Of `source`, `source2` and so on, the first that is not empty, as `source`."""
    ranked: dict[str, list[pa.Array]] = {}
    for name, values in pieces.items():
        ranked.setdefault(name.rstrip("0123456789"), []).append(values)
    return {
        name: pc.coalesce(*map(null_if_empty, all_)) if len(all_) > 1 else all_[0]
        for name, all_ in ranked.items()
    }


def unescaped(values: pa.Array) -> pa.Array:
    """Strings as they stood between quotes, with JSON's escapes undone."""
    buffer, starts, ends = Buffer.of(values)
    marks = buffer.places_of("\\")
    if not len(marks):
        return values
    has_escape = marks.searchsorted(starts) < marks.searchsorted(ends)
    written = values.filter(has_escape).to_pylist()
    try:
        meant = pa.array(json.loads('["' + '","'.join(written) + '"]', strict=False), pa.string())
    except ValueError:
        meant = None
    if meant is None or len(meant) != len(written):
        meant = pa.array(map(_unescaped, written), pa.string())
    return meant if np.all(has_escape) else pc.replace_with_mask(values, has_escape, meant)


def _unescaped(written: str) -> str:
    try:
        return str(json.loads(f'"{written}"', strict=False)).encode(errors="replace").decode()
    except ValueError:
        return written
