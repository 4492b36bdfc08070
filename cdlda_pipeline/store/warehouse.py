"""How tables, labels and views over Parquet files are written into a warehouse."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from .check_log import recorded_checks
from .folder import Home
from .labels import Label


def load_checks(connection: DuckDBPyConnection, home: Home) -> None:
    """Make the `checks` table from how each check stands."""
    connection.execute(
        "create or replace table checks "
        "(asset varchar, name varchar, blocking boolean, passed boolean, detail varchar)"
    )
    if rows := [(r.asset, r.name, r.blocking, r.passed, r.detail) for r in recorded_checks(home)]:
        _insert(connection, "checks", rows)


def apply_labels(connection: DuckDBPyConnection, labels: Mapping[int, Label]) -> None:
    """Make `events` from the model's events and the operator's labels, and pass on the roles."""
    connection.execute(
        "create temp table labels (event_id bigint, label varchar, note varchar, role varchar)"
    )
    if rows := [(event, each.label, each.note, each.role) for event, each in labels.items()]:
        _insert(connection, "labels", rows)
    connection.execute(
        """
        create or replace table main.events as
        select
            found.* replace (
                coalesce(labels.role, found.role) as role,
                coalesce(labels.label, found.label) as label
            ),
            labels.note
        from state.events as found left join labels using (event_id)
        order by event_id;

        update event_occurrences set role = events.role
        from main.events where events.event_id = event_occurrences.event_id;

        create or replace table main.unplaced_labels as
        from labels anti join state.events using (event_id)
        where coalesce(label, note, role) is not null order by event_id;

        drop table labels
        """
    )


def _insert(connection: DuckDBPyConnection, table: str, rows: list[tuple]) -> None:
    connection.from_df(pd.DataFrame(rows)).insert_into(table)


def create_table(connection: DuckDBPyConnection, name: str, table: pd.DataFrame) -> None:
    rows = pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata()
    # An empty column of objects has no type of its own.
    fields = [f.with_type(pa.string()) if pa.types.is_null(f.type) else f for f in rows.schema]
    connection.from_arrow(rows.cast(pa.schema(fields))).create(name)


def parquet_files(home: Home, paths: Iterable[Path]) -> str:
    """SQL that reads these files where `Home.connect` says the home is, else where it is now."""
    names = ", ".join(_quoted(f"/{path.relative_to(home.path)}") for path in sorted(paths))
    root = f"coalesce(getvariable('cdlda_home'), {_quoted(str(home.path))})"
    literal = rf"regexp_replace({root}, '[\[*?]', '[\0]', 'g')"  # DuckDB takes paths as globs
    return f"read_parquet([{literal} || name for name in [{names}]], hive_partitioning = false)"


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
