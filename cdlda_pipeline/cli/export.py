"""`cdlda export`: a table or mart as CSV, JSON or Parquet."""

import argparse
import codecs
import shutil
import sys
import tempfile
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import BinaryIO

from duckdb import DuckDBPyConnection

from ..errors import InputError
from ..report.text import spreadsheet_safe, terminal_safe
from ..store.tables import table_query
from .options import add_home_option, home_from
from .session import working

_COPY_OPTIONS = {
    "csv": "format csv, header",
    "json": "format json, array",
    "parquet": "format parquet, compression zstd",
    "spreadsheet": "format csv, header",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "table", metavar="TABLE", help="such as incident_timeline, families or messages"
    )
    parser.add_argument(
        "--format",
        choices=_COPY_OPTIONS,
        help="csv is exact; spreadsheet is CSV in which no text is taken for a formula "
        "(default: by the output's ending, else csv)",
    )
    parser.add_argument("--output", type=Path, metavar="FILE", help="instead of standard output")
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Write the table, without ever holding it in memory."""
    home, output = home_from(arguments), arguments.output
    ending = output.suffix.removeprefix(".").lower() if output else ""
    form = arguments.format or (ending if ending in ("json", "parquet") else "csv")
    on_terminal = not output and sys.stdout.isatty()
    if form == "parquet" and on_terminal:
        raise InputError("Parquet is binary. Give --output FILE.")
    home.require()
    with home.in_use(), home.connect() as connection, tempfile.TemporaryDirectory() as folder:
        query, copy = table_query(connection, arguments.table), Path(folder, "table")
        with working(f"Exporting {arguments.table}"):
            if form != "parquet":
                query = _as_text(connection, query, form, on_terminal)
            connection.execute(f"copy ({query}) to ? ({_COPY_OPTIONS[form]})", [str(copy)])
        with copy.open("rb") as content, _opened(output) as target:
            target.write(codecs.BOM_UTF8 if form == "spreadsheet" else b"")
            shutil.copyfileobj(content, target)
    return 0


def _as_text(connection: DuckDBPyConnection, query: str, form: str, on_terminal: bool) -> str:
    """The query with times in ISO 8601, and text made inert where a person would open it."""
    guards = [terminal_safe] * on_terminal + [spreadsheet_safe] * (form == "spreadsheet")
    for guard in guards:
        connection.create_function(guard.__name__, guard, ["varchar"], "varchar")
    columns = []
    for name, kind, *_ in connection.execute(f"describe {query}").fetchall():
        column = f'"{name}"'
        if kind.startswith("TIMESTAMP"):
            fractions = f"select bool_or(epoch_us({column}) % 1000000 != 0) from ({query})"
            [(fine,)] = connection.execute(fractions).fetchall()
            column = f"strftime({column}, '%Y-%m-%dT%H:%M:%S{'.%f' if fine else ''}Z')"
        elif kind == "VARCHAR[]" and form != "json":
            column, kind = f"array_to_string({column}, '; ')", "VARCHAR"
        for guard in guards if kind == "VARCHAR" else ():
            column = f"{guard.__name__}({column})"
        columns.append(f'{column} as "{name}"')
    return f"select {', '.join(columns)} from ({query})"


def _opened(output: Path | None) -> AbstractContextManager[BinaryIO]:
    try:
        return output.open("wb") if output else nullcontext(sys.stdout.buffer)
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot write {output}: {error.strerror}.") from None
