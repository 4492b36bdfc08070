"""The rows of a query, as dataclasses."""

from collections.abc import Callable
from typing import TypeVar

from duckdb import DuckDBPyConnection

_Row = TypeVar("_Row")


def read_rows(
    connection: DuckDBPyConnection, make: Callable[..., _Row], query: str, **parameters: object
) -> list[_Row]:
    """Call `make` with each row's columns by name. The query names its parameters as `$name`."""
    table = connection.sql(query, params=parameters).to_arrow_table()
    return [make(**row) for row in table.to_pylist()]
