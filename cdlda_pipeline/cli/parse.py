"""`cdlda parse`: the messages that files are read as, without Dagster or a home."""

import argparse
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..errors import InputError
from ..ingest import find_files
from ..ingest.distinct import distinct_files, read_distinct
from ..ingest.misreads import template_flood
from ..ingest.records import Chunk
from ..report.text import terminal_safe
from ..settings import Settings
from ..templates import build_catalog, find_shapes
from .options import add_settings_options, settings_from
from .session import tell
from .totals import tell_lines, tell_notes

_COLUMNS = (
    *("timestamp", "source", "kind", "text", "template"),
    *("count", "file", "line", "severity", "program", "object", "cleared"),
)
_EXAMPLES = 3  # of each reason for a reject


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("paths", nargs="+", metavar="PATH", help="files, folders or globs")
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the messages as CSV, and then where every line went."""
    settings = settings_from(arguments)
    files = _files(arguments.paths, settings)
    ledger = _Ledger()
    with tempfile.TemporaryDirectory() as folder:
        held = _HeldMessages(Path(folder), settings)
        for file, chunk in read_distinct(files, settings.input, Path(folder)):
            ledger.add(file, chunk)
            held.add(file, chunk.messages)
        _print_csv(held.with_templates())
    ledger.tell()
    if held.flood:
        tell(held.flood)
    if ledger.reasons and held.is_empty:
        raise InputError("No line could be used.")
    return 0


def _files(paths: Sequence[str], settings: Settings) -> list[Path]:
    found = find_files(paths)
    if not found:
        raise InputError(f"There are no log files in {', '.join(paths)}.")
    distinct = distinct_files(found, settings.input)
    for copy in sorted(set(found) - set(distinct)):
        tell(f"{copy}: left out, since another file holds all of it.")
    return distinct


class _HeldMessages:
    """Messages wait on disk until all are read, since a template depends on all the shapes."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder, self._settings = folder, settings
        self._parts: list[Path] = []
        self._shapes: list[pa.Table] = []
        self._has_fractions = False
        self._lines = 0  # of syslog, since an alarm's name is its template anyway
        self.flood: str | None = None

    @property
    def is_empty(self) -> bool:
        return not self._parts

    def add(self, file: Path, messages: pa.Table) -> None:
        if not len(messages):
            return
        ids = np.zeros(len(messages), np.int64)
        for kind in messages["kind"].unique().to_pylist():
            is_kind = pc.equal(messages["kind"], kind).to_numpy()
            found = find_shapes(messages["text"].filter(is_kind), kind, self._settings)
            ids[is_kind] = found.ids
            self._lines += len(found.ids) * (kind == "syslog")
            rows = pd.Index(found.table["shape_id"]).get_indexer(found.ids)
            totals = np.bincount(rows, messages["count"].to_numpy()[is_kind], len(found.table))
            table = found.table.append_column("kind", pa.repeat(kind, len(totals)))
            self._shapes.append(table.append_column("messages", pa.array(totals)))
        if sum(map(len, self._shapes)) > 4 * len(self._shapes[0]):
            self._shapes = [self._distinct_shapes()]
        self._has_fractions |= bool((messages["timestamp"].to_numpy().view("i8") % 10**6).any())

        name = str(file).encode(errors="replace").decode()
        messages = messages.drop_columns("header").append_column("shape_id", pa.array(ids))
        messages = messages.append_column("file", pa.repeat(name, len(ids)))
        self._parts.append(self._folder / f"{len(self._parts)}.arrow")
        options = pa.ipc.IpcWriteOptions(compression="lz4")
        with pa.ipc.new_stream(str(self._parts[-1]), messages.schema, options=options) as writer:
            writer.write_table(messages)

    def _distinct_shapes(self) -> pa.Table:
        keys = ["shape_id", "shape", "kind"]
        groups = pa.concat_tables(self._shapes).group_by(keys, use_threads=False)
        return groups.aggregate([("messages", "sum")]).rename_columns([*keys, "messages"])

    def with_templates(self) -> Iterator[pa.Table]:
        if self.is_empty:
            return
        shapes = self._distinct_shapes().to_pandas()
        catalog = build_catalog(shapes, self._settings)
        shape_ids, templates = pd.Index(catalog["shape_id"]), pa.array(catalog["template"])
        is_syslog = shape_ids.isin(shapes["shape_id"][shapes["kind"] == "syslog"])
        self.flood = template_flood(self._lines, catalog["template"][is_syslog].nunique())
        unit = pa.timestamp("us" if self._has_fractions else "s")
        for part in self._parts:
            with pa.OSFile(str(part)) as file:
                messages = pa.ipc.open_stream(file).read_all()
            for name in ("timestamp", "cleared"):
                times = messages[name].cast(unit, safe=False).cast("string")
                times = pc.binary_join_element_wise(pc.replace_substring(times, " ", "T"), "Z", "")
                messages = messages.set_column(messages.column_names.index(name), name, times)
            rows = shape_ids.get_indexer(messages["shape_id"].to_numpy())
            yield messages.append_column("template", templates.take(rows)).select(_COLUMNS)


def _print_csv(tables: Iterator[pa.Table]) -> None:
    print(",".join(_COLUMNS), flush=True)
    for table in tables:
        shown = _inert(table) if sys.stdout.isatty() else table
        text = pa.BufferOutputStream()
        pyarrow.csv.write_csv(shown, text, pyarrow.csv.WriteOptions(include_header=False))
        sys.stdout.buffer.write(text.getvalue())
    sys.stdout.flush()


def _inert(table: pa.Table) -> pa.Table:
    """For a terminal, on which control codes in a log would act."""
    return pa.Table.from_pylist(
        [
            {
                name: terminal_safe(cell) if isinstance(cell, str) else cell
                for name, cell in row.items()
            }
            for row in table.to_pylist()
        ]
    )


class _Ledger:
    """Where the lines of each file went."""

    def __init__(self) -> None:
        self.reasons: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = defaultdict(list)
        self._totals: dict[Path, Counter[str]] = defaultdict(Counter)
        self._notes: dict[Path, list[str]] = defaultdict(list)

    def add(self, file: Path, chunk: Chunk) -> None:
        self._notes[file] += chunk.notes
        self._totals[file].update(
            lines=chunk.lines,
            messages=pc.sum(chunk.messages["count"], min_count=0).as_py(),
            rejected=len(chunk.rejects),
            continuation_lines=chunk.continuation_lines,
            header_lines=chunk.header_lines,
            blank_lines=chunk.blank_lines,
            duplicates=chunk.duplicates,
        )
        for reason in chunk.rejects["reason"].unique().to_pylist():
            rejects = chunk.rejects.filter(pc.equal(chunk.rejects["reason"], reason))
            self.reasons[reason] += len(rejects)
            for reject in rejects.slice(0, _EXAMPLES - len(self._examples[reason])).to_pylist():
                self._examples[reason].append(
                    f"{file}, line {reject['line']}: {reject['text'][:100]}"
                )

    def tell(self) -> None:
        if not self._totals:
            tell("0 lines: there is nothing in these files.")
            return
        files = pd.DataFrame(
            {"file": str(file), "notes": self._notes[file], **totals}
            for file, totals in self._totals.items()
        )
        tell_notes(files)
        for reason, count in self.reasons.most_common():
            tell(f"{count:,} rejected: {reason}")
            for example in self._examples[reason]:
                tell(f"  {example}")
        tell_lines(files)
