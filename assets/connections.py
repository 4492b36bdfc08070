"""Make Dagster's SQLite storage quick enough for a record per asset and day.

For each statement it makes a new engine, opens the file, compiles the SQL, and waits for the disk.
SQLAlchemy's own events let us keep the connections and the compiled statements instead.
"""

import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, event


class _Returning(sqlite3.Connection):
    """Closing it makes it `idle`, for the next statement to use."""

    idle: list["_Returning"]

    def close(self) -> None:
        self.rollback()
        self.idle.append(self)


class _Statements(dict[Any, Any]):
    """Compiled statements. A key begins with the engine's dialect, and ours are all alike."""

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(key[1:], default)

    def __setitem__(self, key: Any, compiled: Any) -> None:
        super().__setitem__(key[1:], compiled)


@contextmanager
def kept_connections(folder: Path) -> Iterator[None]:
    """Speed up the SQLite databases in this folder, until the block ends."""
    idle: dict[str, list[_Returning]] = defaultdict(list)
    statements, prefix = _Statements(), os.path.join(os.path.abspath(folder), "")

    def connect(dialect: Any, _: Any, arguments: list[Any], options: dict[str, Any]) -> Any:
        if dialect.name != "sqlite" or not arguments[0].startswith(prefix):
            return None
        try:
            return idle[arguments[0]].pop()
        except IndexError:
            options = options | {"factory": _Returning, "check_same_thread": False}
            connection = sqlite3.connect(*arguments, **options)
            connection.idle = idle[arguments[0]]
            # With Dagster's write-ahead log, a power cut then loses the last records at worst.
            connection.execute("pragma synchronous = normal")
            return connection

    def share_statements(connection: Connection) -> None:
        if isinstance(connection.connection.dbapi_connection, _Returning):
            connection.execution_options(compiled_cache=statements)

    event.listen(Engine, "do_connect", connect)
    event.listen(Engine, "engine_connect", share_statements)
    try:
        yield
    finally:
        event.remove(Engine, "engine_connect", share_statements)
        event.remove(Engine, "do_connect", connect)
        for connections in idle.values():
            while connections:
                sqlite3.Connection.close(connections.pop())
