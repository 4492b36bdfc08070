"""What the warehouse holds before dbt adds the marts.

Schema `main` is for people. Schema `state` is what the pipeline itself needs of a published fit.
"""

from collections.abc import Iterable, Mapping
from dataclasses import astuple
from pathlib import Path

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from ..ingest.records import REJECT_SCHEMA
from .check_log import recorded_checks
from .folder import Home
from .labels import Label
from .window import Window


def load_tables(connection: DuckDBPyConnection, window: Window) -> None:
    """Fill an empty database with the window's tables, and the views over its messages."""
    connection.execute("create schema state")
    outputs = {
        "templates": window.catalog,
        "state.shapes": window.catalog,
        "change_points": window.episodes,
        "episodes": window.episodes,
        "volume": window.episodes,
        "type_activity": window.episodes,
        "model_scores": window.selection,
        "state.events": window.results,
        "event_signatures": window.results,
        "event_occurrences": window.results,
        "occurrence_sources": window.results,
        "state.background": window.results,
    }
    for name, output in outputs.items():
        _create(connection, name, output.table(name.removeprefix("state.")))
    files = window.days.spool.files()
    sources = [window.days.templated(day).table("sources").assign(day=day) for day in window.held]
    _create(connection, "files", files)
    _create(connection, "daily_sources", pd.concat(sources)[["day", "source", "kind", "messages"]])
    _create(connection, "facts", _facts(window, files))
    load_checks(connection, window.home)
    _create_messages(connection, window)
    _create_rejects(connection, window)


def load_checks(connection: DuckDBPyConnection, home: Home) -> None:
    """Make the `checks` table from each check's latest result."""
    connection.execute(
        "create or replace table checks "
        "(asset varchar, name varchar, blocking boolean, passed boolean, detail varchar)"
    )
    if rows := [astuple(record) for record in recorded_checks(home)]:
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

        drop table labels
        """
    )


def _insert(connection: DuckDBPyConnection, table: str, rows: list[tuple]) -> None:
    connection.from_df(pd.DataFrame(rows)).insert_into(table)


def _create(connection: DuckDBPyConnection, name: str, table: pd.DataFrame) -> None:
    rows = pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata()
    # An empty column of objects has no type of its own.
    fields = [f.with_type(pa.string()) if pa.types.is_null(f.type) else f for f in rows.schema]
    connection.from_arrow(rows.cast(pa.schema(fields))).create(name)


def _facts(window: Window, files: pd.DataFrame) -> pd.DataFrame:
    facts = {
        "method": window.settings.method,
        "k": window.selection.fact("k"),
        "bucket_seconds": window.settings.bucket_seconds,
        "first_day": window.dates[0],
        "last_day": window.dates[-1],
        "lines_read": files["lines"].sum(),
        "messages": files["messages"].sum(),
        "rejected": files["rejected"].sum(),
        "muted": window.episodes.fact("muted"),
        "unexplained": window.results.fact("unexplained"),
        "fitted_at": window.selection.fact("fitted_at"),
        "settings": window.settings.model_dump_json(by_alias=True),
    }
    return pd.DataFrame({"key": list(facts), "value": [str(value) for value in facts.values()]})


def _create_messages(connection: DuckDBPyConnection, window: Window) -> None:
    days = window.days
    pieces = [piece.path for day in window.held for piece in days.pieces[day]]
    lines = [path for day in window.held for path in days.templated(day).build().glob("lines-*")]
    connection.execute(
        f"""
        create view state.shaped_messages as
        select
            "timestamp", source, pieces.kind, text, template, "count", file, line,
            severity, program, header, template_id, lines."timestamp" as shape_timestamp
        from {_parquet(window.home, pieces)} as pieces
        join {_parquet(window.home, lines)} as lines using (file_id, line, "timestamp")
        join state.shapes using (shape_id)
        join files using (file_id);

        create view messages as select * exclude (shape_timestamp) from state.shaped_messages
        """
    )


def _create_rejects(connection: DuckDBPyConnection, window: Window) -> None:
    if paths := window.days.spool.reject_paths():
        rejected = _parquet(window.home, paths)
    else:
        rejected = "state.no_rejects"
        empty = REJECT_SCHEMA.append(pa.field("file_id", pa.int64())).empty_table()
        connection.from_arrow(empty).create(rejected)
    connection.execute(
        f"""
        create view rejects as
        select file, line, reason, text from {rejected} join files using (file_id)
        """
    )


def _parquet(home: Home, paths: Iterable[Path]) -> str:
    """SQL that reads these files where `Home.connect` says the home is, else where it is now."""
    names = ", ".join(_quoted(f"/{path.relative_to(home.path)}") for path in sorted(paths))
    root = f"coalesce(getvariable('cdlda_home'), {_quoted(str(home.path))})"
    literal = rf"regexp_replace({root}, '[\[*?]', '[\0]', 'g')"  # DuckDB takes paths as globs
    return f"read_parquet([{literal} || name for name in [{names}]], hive_partitioning = false)"


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
