"""Lines that name their fields: JSON Lines, and those that fit a user's pattern."""

import json
import re
from collections import defaultdict
from itertools import count
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from ...errors import InputError
from ...settings.input import PATTERN_GROUPS, InputSettings
from ..batch import Entries
from ..buffer import Buffer
from ..cells import read_cells
from ..columns import find_columns

_ARROW_TYPES = {str: pa.string(), int: pa.int64()}


def read_json(lines: pa.Array, rows: np.ndarray, settings: InputSettings) -> list[Entries]:
    """The entries among these lines, in one part for each choice of keys."""
    if len(rows) and (uniform := _read_uniform(lines, rows, settings)):
        return [uniform]
    by_keys = defaultdict(list)
    for row, line in zip(rows.tolist(), lines.to_pylist(), strict=True):
        if record := _record(line):
            by_keys[tuple(record)].append((row, record))
    by_choice: dict[Any, list[Any]] = defaultdict(list)
    for keys, records in by_keys.items():
        columns = find_columns(keys, settings)
        if not columns.missing:
            chosen = tuple((field, keys[place]) for field, place in columns.places.items())
            by_choice[chosen, columns.kind] += records
    parts = []
    for (chosen, kind), records in by_choice.items():
        records.sort(key=lambda record: record[0])
        cells = {
            field: pa.array([_text(record[key]) for _, record in records], pa.string())
            for field, key in chosen
        }
        parts.append(read_cells(np.array([row for row, _ in records]), cells, kind, settings))
    return parts


def _read_uniform(lines: pa.Array, rows: np.ndarray, settings: InputSettings) -> Entries | None:
    """The usual case, and the quick one: all lines have the first one's keys and types."""
    first = _record(lines[0].as_py()) or {}
    keys, columns = list(first), find_columns(list(first), settings)
    chosen = {field: keys[place] for field, place in columns.places.items()}
    types = {key: _ARROW_TYPES.get(type(first[key])) for key in chosen.values()}
    if columns.missing or None in types.values() or "source" not in chosen:
        return None
    buffer, starts, ends = Buffer.of(lines)
    data = pa.py_buffer(buffer.bytes[starts[0] : ends[-1]])
    try:
        table = pyarrow.json.read_json(
            pa.BufferReader(data),
            pyarrow.json.ReadOptions(use_threads=False, block_size=len(data) + 1),
            pyarrow.json.ParseOptions(pa.schema(types), unexpected_field_behavior="ignore"),
        )
        table.validate(full=True)
    except pa.ArrowInvalid:
        return None
    cells = {field: table[key].cast(pa.string()).combine_chunks() for field, key in chosen.items()}
    if len(table) != len(rows) or any(cells[f].null_count for f in ("timestamp", "source", "text")):
        return None
    return read_cells(rows, cells, columns.kind, settings)


def _record(line: str) -> dict[str, Any] | None:
    """The object on a line, with those inside it flattened: `host.name`."""
    try:
        record = json.loads(line, strict=False)
    except (ValueError, RecursionError):
        return None
    if dict not in map(type, record.values()):
        return record
    flat = {key: value for key, value in record.items() if not isinstance(value, dict)}
    for key in (key for key in record if key not in flat):
        flat |= {f"{key}.{inner}": value for inner, value in record[key].items()}
    return flat


def _text(value: object) -> bytes | None:
    if value is None:
        return None
    if isinstance(value, list) and all(type(byte) is int and 0 <= byte < 256 for byte in value):
        value = bytes(value).decode(errors="replace")  # how journalctl gives unprintable text
    return str(value).encode(errors="replace")


def read_pattern(lines: pa.Array, pattern: str, settings: InputSettings) -> Entries:
    """The entries among these lines that fit the user's pattern."""
    try:
        found = pc.extract_regex(pc.ascii_rtrim_whitespace(lines), _for_re2(pattern))
    except pa.ArrowInvalid as error:
        raise InputError(f"input.pattern must be in RE2's syntax: {error}") from None
    rows = np.flatnonzero(found.is_valid().to_numpy(zero_copy_only=False))
    groups = dict(zip(found.type.names, found.take(rows).flatten(), strict=True))
    cells = {
        field: groups[name]
        for field, names in PATTERN_GROUPS.items()
        for name in names
        if name in groups
    }
    entries = read_cells(rows, cells, settings.kind or "syslog", settings)
    return entries.with_field("header", _before(lines.take(rows), entries.fields["text"].chunk(0)))


def _for_re2(pattern: str) -> str:
    """Anchor the pattern, and name its plain groups, which Arrow does not allow."""
    numbers = count()
    named = re.sub(
        r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|(\((?!\?))",
        lambda token: f"(?P<plain{next(numbers)}>" if token[1] else token[0],
        pattern,
    )
    return f"^(?:{named})"


def _before(lines: pa.Array, texts: pa.Array) -> pa.Array:
    pairs = zip(lines.to_pylist(), texts.to_pylist(), strict=True)
    return pa.array([line[: line.rfind(text)] for line, text in pairs], pa.string())
