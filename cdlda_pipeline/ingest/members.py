"""The logs inside a tar or zip archive, read as one file."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..settings.input import InputSettings
from .bundles import Unpacker
from .distinct import distinct_files, read_distinct
from .files import source_of, why_no_log
from .reading import read_file
from .records import WARNING, Chunk
from .strays import may_be_a_log


def read_members(path: Path, name: Path, settings: InputSettings) -> Iterator[Chunk]:
    """The chunks of each member, whose line numbers run on from those of the one before.

    A member's name gives a missing source or year, and else the archive's `name` does.
    """
    with tempfile.TemporaryDirectory() as folder:
        unpacker = Unpacker()
        unpacker.unpack(path, Path(folder, "archive", source_of(name)))
        names, notes = unpacker.names, unpacker.notes
        faults = {file: _fault(file, settings) for file in names if names[file]}
        logs = distinct_files([file for file, fault in faults.items() if not fault], settings)
        notes += [fault.format(names[file]) for file, fault in faults.items() if fault]
        if notes and not logs:
            raise InputError(f"no log in the archive can be read. {notes[0].removeprefix(WARNING)}")
        before = lines = 0
        current = None
        try:
            for file, chunk in read_distinct(logs, settings, Path(folder)):
                if file != current:
                    current, before = file, lines
                    notes.append(f"{names[file]} begins at line {before + 1:,}.")
                lines += chunk.lines
                messages, rejects = (
                    _shifted(chunk.messages, before),
                    _shifted(chunk.rejects, before),
                )
                yield replace(chunk, messages=messages, rejects=rejects, notes=())
                notes += chunk.notes
        except InputError as error:
            file = next((file for file in logs if str(error).startswith(str(file))), path)
            raise InputError(str(error).replace(str(file), names.get(file, ""))) from None
        for note in sorted(dict.fromkeys(notes), key=lambda note: " begins at line " in note):
            yield Chunk.of_note(note.encode(errors="replace").decode())


def _fault(file: Path, settings: InputSettings) -> str | None:
    """Why a member is left out, with `{}` for its name. Nobody can mend one member by a setting."""
    if reason := why_no_log(file):
        return f"Left out {{}}: {reason}."
    try:
        next(read_file(file, settings), None)
    except InputError as error:
        if not may_be_a_log(file, settings):
            return "Left out {}: there is no log in it."
        cause = str(error).removeprefix(f"{file}: ").replace("{", "{{").replace("}", "}}")
        return f"{WARNING}{{}} was left out, since {cause}"
    return None


def _shifted(table: pa.Table, lines: int) -> pa.Table:
    return table.set_column(table.column_names.index("line"), "line", pc.add(table["line"], lines))
