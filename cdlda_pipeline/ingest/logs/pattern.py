"""Lines that fit a user's pattern."""

import re
from itertools import count

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...settings.input import PATTERN_GROUPS, InputSettings
from ..batch import Entries
from ..cells import Style, read_cells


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
    entries = read_cells(rows, cells, Style(settings.kind or "syslog", None, True), settings)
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
