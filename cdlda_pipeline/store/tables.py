"""Read the published tables by name, each in a fixed order of rows."""

import difflib

import pandas as pd
from duckdb import DuckDBPyConnection

from ..errors import InputError
from .folder import Home

# Stored tables keep the order that they were written in. Views have none of their own.
_QUERIES = {
    "messages": 'from messages order by "timestamp", file, line, text',
    "rejects": "from rejects order by file, line",
    "files": "select * exclude (file_id) from files",  # it depends on the order of arrival
}


def table_query(connection: DuckDBPyConnection, name: str) -> str:
    """The SQL that gives a table or mart."""
    listed = "select table_name from information_schema.tables where table_schema = 'main'"
    names = sorted(each for (each,) in connection.execute(listed).fetchall())
    if name not in names:
        close = difflib.get_close_matches(name, names, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(f"There is no table {name}.{hint} The tables are: {', '.join(names)}.")
    return _QUERIES.get(name, f'from "{name}"')


def fetch(connection: DuckDBPyConnection, query: str) -> pd.DataFrame:
    """A query's rows, in the types that the stages use."""
    return connection.sql(query).to_arrow_table().to_pandas()


def read_table(home: Home, name: str) -> pd.DataFrame:
    """A whole table."""
    with home.in_use(), home.connect() as connection:
        return fetch(connection, table_query(connection, name))


def read_facts(home: Home) -> dict[str, str]:
    """The `facts` table, by key."""
    return dict(read_table(home, "facts").itertuples(index=False))
