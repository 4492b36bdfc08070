"""The rows of a query, as dataclasses."""

from collections.abc import Callable
from datetime import UTC
from itertools import pairwise
from typing import Any, TypeVar

import pyarrow as pa
from duckdb import DuckDBPyConnection

_Row = TypeVar("_Row")


def read_rows(
    connection: DuckDBPyConnection, make: Callable[..., _Row], query: str, **parameters: object
) -> list[_Row]:
    """Call `make` with each row's columns by name. The query names its parameters as `$name`."""
    table = connection.sql(query, params=parameters).to_arrow_table()
    return [make(**row) for batch in table.to_batches() for row in _values(batch.to_struct_array())]


def _values(array: pa.Array) -> list[Any]:
    """As `to_pylist`, with times in UTC. By whole columns, it takes a fraction of the time."""
    kind = array.type
    if array.null_count:
        present = iter(_values(array.drop_null()))
        return [next(present) if valid else None for valid in _values(array.is_valid())]
    if pa.types.is_struct(kind):
        columns = map(_values, array.flatten())
        names = kind.names
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    if pa.types.is_list(kind):
        items, offsets = _values(array.flatten()), array.offsets.to_numpy()
        return [items[first:end] for first, end in pairwise((offsets - offsets[0]).tolist())]
    if pa.types.is_timestamp(kind) and kind.tz and kind.unit == "us":
        return [time.replace(tzinfo=UTC) for time in array.to_numpy().tolist()]
    plain = (pa.types.is_string, pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean)
    if any(is_plain(kind) for is_plain in plain):
        return list(array.to_numpy(zero_copy_only=False).tolist())
    return list(array.to_pylist())
