"""CSV, TSV and their kin."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...settings.input import InputSettings
from ..batch import Role
from ..buffer import Buffer
from ..columns import find_columns
from ..content import Content
from ..lines import MAX_LINE_BYTES, read_blocks
from ..splitting import csv_cells
from .rows import CELLS, HEADER_REACH, Rows, explain_header, find_header

_USUAL_SEPARATORS = ",;\t|"
_MOST_LINES_IN_A_ROW = 200

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))


@dataclass(frozen=True)
class Dialect:
    """How a file's table is written."""

    separator: str
    header: int  # its place among the lines
    width: int


def find_dialect(lines: Sequence[str], settings: InputSettings) -> Dialect | None:
    """The dialect of a file with these lines before its first log line, if they hold a header."""
    lines = [line[:20_000] for line in lines[:HEADER_REACH]]
    others = sorted(set(re.findall(r"[^\w\s\"'.()\[\]{}@/-]", "".join(lines))))
    for separators in (_USUAL_SEPARATORS, others, " "):
        dialects = [
            Dialect(separator, header, len(_split(lines[header], separator)))
            for separator in separators
            if (header := _header(lines, separator, settings)) is not None
        ]
        if dialects:
            return max(dialects, key=lambda dialect: dialect.width)
    _refuse_unknown_header(lines, settings)
    return None


def _header(lines: Sequence[str], separator: str, settings: InputSettings) -> int | None:
    rows = [[] if line.startswith("{") else _split(line, separator) for line in lines]
    header = find_header(rows, settings)
    if header is None or separator in _USUAL_SEPARATORS:
        return header
    # Prose may hold the words "time" and "message" too.
    is_plain = len(find_columns(rows[header], settings).places) > len(rows[header]) / 2
    below = [row for row in rows[header + 1 :] if row]
    return header if is_plain and all(len(row) == len(rows[header]) for row in below[:1]) else None


def _refuse_unknown_header(lines: Sequence[str], settings: InputSettings) -> None:
    for separator in _USUAL_SEPARATORS:
        rows = [_split(line, separator) for line in lines if line.strip()]
        if len(rows) < 2 or len(rows[-1]) < 2 or settings.pattern:
            continue
        table = [row for row in rows if len(row) == len(rows[-1])]
        is_words = all(re.fullmatch(r"[^\W\d][\w .()/#@-]{0,40}|", cell) for cell in table[0])
        if is_words and len(table) > max(1, len(rows) / 2):
            raise explain_header(table[0], settings)


def _split(line: str, separator: str) -> list[str]:
    return next(
        csv.reader([line.replace("\r", "")], delimiter=separator, skipinitialspace=True), []
    )


def split_rows(content: Content, encoding: str | None, dialect: Dialect) -> Iterator[Rows]:
    """The rows of each block."""

    def starts_row(line: bytes) -> bool:
        return (
            line.count(b'"') % 2 == 0
            and line.count(dialect.separator.encode()) >= dialect.width - 1
        )

    for block in read_blocks(content, encoding, starts_row):
        lines = pc.ascii_rtrim(Buffer(block.data).lines(block.ends), "\r\n")
        roles = np.where(block.ends - block.starts > MAX_LINE_BYTES, Role.TOO_LONG, Role.MESSAGE)
        if block.cut_off:
            roles[-1] = Role.CUT_OFF
        if b'"' in block.data:
            cells = _split_lines(lines, roles, dialect.separator)
        else:
            cells = pc.split_pattern(lines, dialect.separator)
        yield Rows(lines, block.numbers, cells, roles.astype(np.uint8), block.notes)


def _split_lines(lines: pa.Array, roles: np.ndarray, separator: str) -> pa.ListArray:
    """Each line's cells. A quote that is never closed spoils its own line and no other."""
    cells, is_sound = csv_cells(*Buffer.of(lines), ord(separator) & 127)
    odd = np.flatnonzero(~is_sound if separator.isascii() else np.ones(len(lines), bool))
    if not len(odd):
        return cells
    texts, places = lines.to_pylist(), np.arange(len(lines))
    others: list[list[str]] = []
    for row in odd.tolist():
        if roles[row] != Role.MESSAGE:
            continue
        places[row] = len(lines) + len(others)
        if found := _quoted_row(texts, row, separator):
            others.append(found[0])
            roles[row + 1 : row + found[1]] = Role.CONTINUATION
        else:
            others.append(_split(texts[row], separator))
            if texts[row].count('"') % 2:
                roles[row] = Role.BAD_ROW
    return pa.concat_arrays([cells, pa.array(others, CELLS)]).take(places)


def _quoted_row(lines: list[str], row: int, separator: str) -> tuple[list[str], int] | None:
    """The cells of the well-formed row that starts here, and its number of lines."""
    following = range(row, min(row + _MOST_LINES_IN_A_ROW, len(lines)))
    source = (f"{lines[at]}\n" for at in following)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return None
