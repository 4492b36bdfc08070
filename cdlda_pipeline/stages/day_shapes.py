"""A day's messages get their shapes, a batch at a time and on all cores.

The text stays in the spool's pieces. Each batch has a file with a row for each of its messages,
in the same order: `file_id`, `record`, `timestamp`, `shape_id`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..kernels import on_all_cores
from ..settings import Settings
from ..store.spool import Piece
from ..templates import find_shapes

BATCH_ROWS = 500_000
_ROW_GROUP_ROWS = 65_536  # what a query on a moment has to read
_RISING = ("record", "timestamp")


@dataclass(frozen=True)
class Batch:
    """Row groups of one kind of message, each as a piece's path and its number there."""

    name: str
    kind: str
    row_groups: tuple[tuple[Path, int], ...]

    def read(self, columns: list[str], chosen: np.ndarray | None = None) -> pa.Table:
        """These columns, with `source` as a dictionary; of all rows, or those that are `chosen`."""
        tables, first = [], 0
        for path, number in self.row_groups:
            with pq.ParquetFile(path, read_dictionary=["source"]) as file:
                end = first + file.metadata.row_group(number).num_rows
                if chosen is None:
                    tables.append(file.read_row_group(number, columns, use_threads=False))
                elif chosen[first:end].any() or not tables:
                    rows = file.read_row_group(number, columns, use_threads=False)
                    tables.append(rows.filter(chosen[first:end]))
            first = end
        return pa.concat_tables(tables)


def batches(pieces: Sequence[Piece]) -> list[Batch]:
    """Cut large pieces and join small ones. The same pieces always give the same batches."""
    groups: dict[tuple[str, int], list[tuple[Path, int]]] = {}
    rows = 0
    for piece in pieces:
        metadata = pq.read_metadata(piece.path)
        for number in range(metadata.num_row_groups):
            groups.setdefault((piece.kind, rows // BATCH_ROWS), []).append((piece.path, number))
            rows += metadata.row_group(number).num_rows
    return [Batch(f"lines-{kind}-{n}", kind, tuple(each)) for (kind, n), each in groups.items()]


def write_shapes(folder: Path, pieces: Sequence[Piece], settings: Settings) -> None:
    """Write the batches' files, and the tables `shapes` and `sources` with their `messages`."""
    found = on_all_cores(lambda batch: _write_batch(folder, batch, settings), batches(pieces))
    shapes, sources = (pa.concat_tables(tables) for tables in zip(*found, strict=True))
    by_source = [("source", "ascending"), ("kind", "ascending")]
    tables = {
        "shapes": _sums(shapes, "messages", "shape_id", "kind", "shape").sort_by("shape_id"),
        "sources": _sums(sources, "messages", "source", "kind").sort_by(by_source),
    }
    for name, table in tables.items():
        pq.write_table(table, folder / f"{name}.parquet", compression="zstd")


def add_up_shapes(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One row per shape, in order of `shape_id`."""
    by_id = pd.concat(tables).groupby("shape_id", as_index=False)
    return by_id.agg({"kind": "first", "shape": "first", "messages": "sum"})


def _write_batch(folder: Path, batch: Batch, settings: Settings) -> tuple[pa.Table, pa.Table]:
    messages = batch.read(["file_id", *_RISING, "source", "count", "text"]).unify_dictionaries()
    found = find_shapes(messages["text"], batch.kind, settings)
    messages = messages.append_column("shape_id", pa.array(found.ids, pa.int64()))
    pq.write_table(
        messages.select(["file_id", *_RISING, "shape_id"]),
        folder / f"{batch.name}.parquet",
        row_group_size=_ROW_GROUP_ROWS,
        compression="zstd",
        use_dictionary=["file_id", "shape_id"],
        column_encoding=dict.fromkeys(_RISING, "DELTA_BINARY_PACKED"),
    )
    shapes, sources = _sums(messages, "count", "shape_id"), _sums(messages, "count", "source")
    texts = found.table["shape"].take(pc.index_in(shapes["shape_id"], found.table["shape_id"]))
    shapes = shapes.append_column("shape", texts)
    sources = sources.set_column(0, "source", sources["source"].cast(pa.string()))
    return _of_kind(shapes, batch.kind), _of_kind(sources, batch.kind)


def _of_kind(table: pa.Table, kind: str) -> pa.Table:
    return table.append_column("kind", pa.repeat(kind, len(table)))


def _sums(table: pa.Table, column: str, *keys: str) -> pa.Table:
    """The keys, and the column's sum as `messages`."""
    summed = table.group_by(keys, use_threads=False).aggregate([(column, "sum")])
    return summed.select([*keys, f"{column}_sum"]).rename_columns([*keys, "messages"])
