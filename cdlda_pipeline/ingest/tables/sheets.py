"""A program that prints the workbook on its standard input as lines of JSON.

The library holds a sheet in memory as a full grid, and ends its process if that fails. So it runs
apart, under a cap. It imports nothing of this package, which would take longer than the reading.
Each line is a sheet's title, or some of its rows; the last is null, or `{"fault": cause}`.
"""

import io
import json
import re
import resource
import sys
import zipfile
from contextlib import suppress
from typing import IO, Any

MAX_UNPACKED_BYTES = 1 << 30
MAX_MEMORY_BYTES = 3 << 29

_LINE_CHARACTERS = 1 << 20
_LINE_ROWS = 20_000
# A stray value past column ZZ would make the grid a thousand times the table's size.
_FAR_VALUE = re.compile(rb'<((?:\w+:)?c) r="[A-Z]{3}\d+"[^>/]*>.{0,4000}?</\1>', re.DOTALL)


def cell_text(value: Any) -> str:
    """A cell's value as a CSV file would have it."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None or value != value else str(value)


def _checked(file: IO[bytes]) -> IO[bytes]:
    """The workbook, whose checksums all hold, without the values past column ZZ."""
    book = zipfile.ZipFile(file)
    if sum(part.file_size for part in book.infolist()) > MAX_UNPACKED_BYTES:
        raise MemoryError
    has_far_values = False
    for part in book.infolist():
        with book.open(part) as stream:
            while piece := stream.read(1 << 24):
                has_far_values |= bool(_FAR_VALUE.search(piece))
    if not has_far_values:
        return file
    _print({"note": "Values past column ZZ were left out."})
    with zipfile.ZipFile(
        copy := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as trimmed:
        for part in book.infolist():
            trimmed.writestr(part.filename, _FAR_VALUE.sub(b"", book.read(part)))
    return copy


def _print_sheets(file: IO[bytes]) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    file.seek(0)
    workbook = CalamineWorkbook.from_filelike(file)
    for name in (s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
        sheet = workbook.get_sheet_by_name(name)
        _print(name)
        rows: list[list[str]] = []
        size = 0
        for values in sheet.iter_rows() if sheet.height else ():
            rows.append([cell_text(value) if value != "" else "" for value in values])
            size += len(values) + sum(map(len, rows[-1]))
            if size > _LINE_CHARACTERS or len(rows) >= _LINE_ROWS:
                _print(rows)
                rows, size = [], 0
        _print(rows)


def _print(item: object) -> None:
    print(json.dumps(item))


def main() -> None:
    """Read under the cap, or under the lower one that is already set."""
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    try:
        _print_sheets(_checked(io.BytesIO(sys.stdin.buffer.read())))
    except MemoryError:
        sys.exit(1)
    except BaseException as error:  # noqa: BLE001 (a panic of the library is no Exception)
        _print({"fault": str(error)[:200]})
    else:
        _print(None)


if __name__ == "__main__":
    main()
