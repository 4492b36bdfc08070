"""A day's sparse counts per source and shape, and the counts of several days put together.

A day is stored as `Counts` whose `template` is the id of a shape, as text. It gets its real name
only when days are joined, since templates are found over the whole window.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from scipy import sparse

from ..counts import Counts, round_messages
from ..counts.matrix import check_span
from ..counts.rounding import add_cells
from ..kernels import CELLS_WORTH_A_THREAD, in_pairs, on_all_cores
from ..settings import Settings
from ..store.outputs import Output, Parts
from ..store.spool import Piece
from ..templates import is_muted
from .day_shapes import Batch, batches


def count_day(pieces: Sequence[Piece], templated: Output, seconds: int) -> Parts:
    """Round a day. Its `types` table also holds each type's `messages`."""
    templated.build()

    def count(batch: Batch) -> Counts:
        shape_ids = pq.ParquetFile(templated.path(batch.name)).read(["shape_id"])["shape_id"]
        messages = batch.read(["timestamp", "source", "count", "severity"])
        shaped = messages.append_column("template", shape_ids.dictionary_encode())
        return round_messages(shaped.to_pandas(use_threads=False), seconds)

    parts = on_all_cores(count, batches(pieces))
    counts = _add_up(parts) if len(parts) > 1 else parts[0]
    matrix = counts.matrix
    return Parts(
        tables={"types": counts.types.assign(messages=counts.per_type)},
        array_sets={"counts": {"matrix": matrix}},
        facts={
            "start": counts.start,
            "buckets": counts.n_buckets,
            "cells": matrix.nnz,
            "messages": int(matrix.data.sum(dtype=np.int64)),
        },
    )


def read_matrix(rounded: Output) -> sparse.csr_array:
    """A day's counts. Row 0 begins at its fact `start`; the columns are its table `types`."""
    return rounded.arrays("counts")["matrix"]


def _add_up(parts: Sequence[Counts]) -> Counts:
    """The sum of counts whose times and types may overlap."""
    every = pd.concat([part.types for part in parts], ignore_index=True)
    types, columns = _unite(every, [len(part.types) for part in parts])
    start, seconds = min(part.start for part in parts), parts[0].bucket_seconds
    cells = [part.matrix.tocoo(copy=False) for part in parts]
    shifts = [(part.start - start) // seconds for part in parts]
    rows = np.concatenate([cell.row + shift for cell, shift in zip(cells, shifts, strict=True)])
    moved = np.concatenate([new[cell.col] for cell, new in zip(cells, columns, strict=True)])
    values = np.concatenate([cell.data for cell in cells])
    matrix = add_cells(rows, moved, values, (rows.max() + 1, len(types)))
    return Counts(start, seconds, matrix, types)


def name_types(types: pd.DataFrame, names: pd.Series, settings: Settings) -> pd.DataFrame:
    """Replace the ids of shapes by `names`, which is indexed by them, and add `muted`."""
    places, ids = pd.factorize(types["template"])
    templates = names.loc[ids.astype(np.int64)].array.take(places)
    named = types.assign(template=templates)
    return named.assign(muted=is_muted(named, settings))


def join_days(
    days: Sequence[Output], names: pd.Series, settings: Settings, span: range | None = None
) -> Counts:
    """The counts of these days, in order, without muted types, within a `span` of epoch seconds.

    Each day goes straight into its place, so this takes little more memory than the result.
    """
    seconds = settings.bucket_seconds
    tables = [day.rows("types") for day in days]
    every = name_types(pa.concat_tables(tables).to_pandas(use_threads=False), names, settings)
    types, columns = _unite(every, [len(table) for table in tables])
    start = days[0].fact("start")
    end = days[-1].fact("start") + days[-1].fact("buckets") * seconds
    if span:
        start, end = max(start, span.start // seconds * seconds), min(end, span.stop)
    check_span(start, end, seconds)
    room = sum(day.fact("cells") for day in days)
    values, indices = np.empty(room, np.int32), np.empty(room, np.int32)
    row_cells = np.zeros(-((start - end) // seconds), np.int64)
    used = 0

    def place(number: int) -> tuple[int, sparse.csr_array]:
        row, matrix = (days[number].fact("start") - start) // seconds, read_matrix(days[number])
        if span:
            matrix = matrix[max(-row, 0) : max(len(row_cells) - row, 0)]
        return row, _move_columns(matrix, columns[number], len(types))

    each = in_pairs if room > CELLS_WORTH_A_THREAD * len(days) else map
    for row, matrix in each(place, range(len(days))):
        values[used : used + matrix.nnz] = matrix.data
        indices[used : used + matrix.nnz] = matrix.indices
        row_cells[max(row, 0) :][: matrix.shape[0]] = np.diff(matrix.indptr)
        used += matrix.nnz
    filled = np.flatnonzero(row_cells)
    first, last = (int(filled[0]), int(filled[-1])) if used else (0, -1)
    indptr = np.concatenate([[0], np.cumsum(row_cells[first : last + 1])])
    joined = sparse.csr_array(
        (values[:used], indices[:used], indptr.astype(sparse.get_index_dtype(maxval=used))),
        shape=(last + 1 - first, len(types)),
    )
    return Counts(start + first * seconds, seconds, joined, types)


def _unite(every: pd.DataFrame, lengths: Sequence[int]) -> tuple[pd.DataFrame, list[np.ndarray]]:
    """The sorted union of tables of types, and each type's place in it; -1 for a muted one.

    `every` holds the tables one after the other.
    """
    heard = ~every["muted"].to_numpy() if "muted" in every else np.ones(len(every), bool)
    sources, source_names = pd.factorize(every["source"], sort=True)
    templates, names = pd.factorize(every["template"], sort=True)
    pairs = sources * len(names) + templates
    places = np.full(len(every), -1, np.int32)
    places[heard], pairs = pd.factorize(pairs[heard], sort=True)
    # As an unsigned byte, "no severity" (-1) is the least severe.
    severity = np.full(len(pairs), -1, np.int8)
    given = every["severity"].to_numpy(np.int8).view(np.uint8)
    np.minimum.at(severity.view(np.uint8), places[heard], given[heard])
    types = {
        "source": source_names.take(pairs // len(names)),
        "template": names.take(pairs % len(names)),
        "severity": severity,
    }
    return pd.DataFrame(types), np.split(places, np.cumsum(lengths)[:-1])


def _move_columns(matrix: sparse.csr_array, places: np.ndarray, width: int) -> sparse.csr_array:
    """Add each column into its new place. This uses up `matrix`."""
    columns = places[matrix.indices]
    matrix.data[columns < 0] = 0
    moved = sparse.csr_array((matrix.data, columns, matrix.indptr), shape=(matrix.shape[0], width))
    moved.eliminate_zeros()
    moved.sum_duplicates()
    return moved
