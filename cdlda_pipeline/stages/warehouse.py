"""What the warehouse holds before dbt adds the marts.

Schema `main` is for people. Schema `state` is what the pipeline itself needs of a published fit.
"""

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from ..ingest.records import REJECT_SCHEMA
from ..store.warehouse import create_table, load_checks, parquet_files
from .event_stages import family_model
from .local_stages import conditions, links, local_episodes
from .results import STORED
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
        "links": window[links],
        "state.ends": window[links],
        "state.opposites": window[conditions],
        "state.usual": window[local_episodes],
        "state.scales": window[local_episodes],
        "family_scores": window[family_model],
        **dict.fromkeys(STORED.values(), window.results),
    }
    for name, output in outputs.items():
        create_table(connection, name, output.table(name.removeprefix("state.")))
    files = window.days.spool.files()
    create_table(connection, "files", files)
    create_table(connection, "daily_sources", _daily_sources(window))
    create_table(connection, "facts", _facts(window, files))
    load_checks(connection, window.home)
    _create_messages(connection, window)
    _create_rejects(connection, window)


def _daily_sources(window: Window) -> pd.DataFrame:
    tables = {day: window.days.templated(day).rows("sources") for day in window.held}
    dated = [rows.add_column(0, "day", pa.repeat(day, len(rows))) for day, rows in tables.items()]
    return pa.concat_tables(dated).to_pandas()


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
        from {parquet_files(window.home, pieces)} as pieces
        join {parquet_files(window.home, lines)} as lines using (file_id, record, "timestamp")
        join state.shapes using (shape_id)
        join files using (file_id);

        create view messages as select * exclude (shape_timestamp) from state.shaped_messages
        """
    )


def _create_rejects(connection: DuckDBPyConnection, window: Window) -> None:
    if paths := window.days.spool.reject_paths():
        rejected = parquet_files(window.home, paths)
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
