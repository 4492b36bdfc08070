"""Workbooks: each sheet with a header is a table."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...settings.input import InputSettings
from ..batch import Batch, Role
from ..content import Content
from ..files import seekable
from . import sheets
from .rows import CELLS, HEADER_REACH, Rows, explain_header, find_header, read_table

_BATCH_ROWS = 50_000
_BATCH_CHARACTERS = 16 << 20
_TOO_LARGE = (
    f"the workbook is past the limit of {sheets.MAX_UNPACKED_BYTES >> 30} GiB unpacked, or of "
    f"{sheets.MAX_MEMORY_BYTES / (1 << 30)} GiB for a sheet in memory; save it as CSV"
)


def read_workbook(content: Content, settings: InputSettings) -> Iterator[Batch]:
    """The batches of each sheet that has a header. Row numbers run on from sheet to sheet."""
    first, refusal = 1, None
    notes: list[str] = []
    for title, titled in groupby(_rows(seekable(content), notes), key=lambda row: row[0]):
        rows = (cells for _, cells in titled)
        top = list(islice(rows, HEADER_REACH))
        header = find_header(top, settings)
        if header is None:
            names = max(top, key=lambda cells: sum(map(bool, cells)), default=[])
            refusal = refusal or (explain_header(names, settings) if any(names) else None)
            notes += [f"The sheet {title!r} has no time and text, and was left out."] * any(names)
            continue
        for batch in read_table(_stretches(top, rows, first), header, settings):
            first = int(batch.numbers[-1]) + 1
            yield batch
    if first == 1 and refusal:
        raise refusal
    if notes:
        yield Batch.of_notes(tuple(notes))


def _rows(file: IO[bytes], notes: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each row with its sheet's title, from the program in `sheets.py`."""
    command, title = [sys.executable, "-P", sheets.__file__], ""
    with tempfile.TemporaryFile() as copy:
        file.seek(0)
        shutil.copyfileobj(file, copy)
        copy.seek(0)
        with subprocess.Popen(
            command, stdin=copy, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as reader:
            try:
                for line in (line for line in reader.stdout or () if line.endswith(b"\n")):
                    match json.loads(line):
                        case None:
                            return
                        case {"fault": cause}:
                            raise InputError(f"the workbook is damaged ({cause}); save it again")
                        case {"note": note}:
                            notes.append(note)
                        case str(name):
                            title = name
                        case rows:
                            yield from ((title, cells) for cells in rows)
            finally:
                reader.kill()
    raise InputError(_TOO_LARGE)


def _stretches(top: list[list[str]], rest: Iterable[list[str]], first: int) -> Iterator[Rows]:
    held, size = top, 0
    for cells in chain(rest, [None]):
        if cells is None or len(held) >= _BATCH_ROWS or size > _BATCH_CHARACTERS:
            roles = np.full(len(held), Role.MESSAGE, np.uint8)
            table = pa.array(held, CELLS)
            yield Rows(
                pc.binary_join(table, ","), np.arange(first, first + len(held)), table, roles
            )
            first, held, size = first + len(held), [], 0
        if cells is not None:
            held.append(cells)
            size += len(cells) + sum(map(len, cells))
