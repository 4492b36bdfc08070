"""The marts, for a query to read from."""

import jinja2
from duckdb import DuckDBPyConnection

from ..store.dbt import PROJECT


def mart(connection: DuckDBPyConnection, name: str) -> str:
    """Its name; or its definition, if dbt has not run since the warehouse was upgraded."""
    query = "from duckdb_tables() where schema_name = 'main' and table_name = ?"
    return name if connection.execute(query, [name]).fetchall() else _definition(name)


def _definition(name: str) -> str:
    [path] = PROJECT.glob(f"models/*/{name}.sql")
    model = jinja2.Template(path.read_text("utf-8"))
    return f"({model.render(ref=_definition, source=lambda _, table: f'main.{table}')})"
