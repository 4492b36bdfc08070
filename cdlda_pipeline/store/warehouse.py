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


_LABELLED = """
create or replace table main.events as
with kinds as (
    select event_id, arg_max(family_id, start) as family_id from event_occurrences group by all
)
select
    found.* replace (
        coalesce(own.role, kind.role, found.role) as role,
        coalesce(own.label, kind.label, found.label) as label
    ),
    coalesce(own.note, kind.note) as note
from state.events as found
left join event_labels as own on own.id = found.event_id
left join kinds on kinds.event_id = found.event_id
left join family_labels as kind on kind.id = kinds.family_id
order by found.event_id;

update event_occurrences set role = events.role
from main.events where events.event_id = event_occurrences.event_id;

create or replace table main.families as
with counted as (
    select family_id, count(*) filter (role = 'incident') as incidents
    from event_occurrences group by all
)
select
    found.* replace (
        coalesce(own.label, found.label) as label,
        coalesce(own.role, found.role) as role,
        coalesce(counted.incidents, 0) as incidents,
        own.note as note
    )
from state.families as found
left join family_labels as own on own.id = found.family_id
left join counted using (family_id)
order by family_id;

create or replace table main.unplaced_labels as
from (
    select id as event_id, label, note, role, null::bigint as family_id
    from event_labels where id not in (select event_id from state.events)
    union all
    select null, label, note, role, id
    from family_labels where id not in (select family_id from state.families)
)
where coalesce(label, note, role) is not null order by event_id, family_id;

drop table event_labels;
drop table family_labels
"""


def apply_labels(
    connection: DuckDBPyConnection, events: Mapping[int, Label], families: Mapping[int, Label]
) -> None:
    """Make `events` and `families` with the operator's labels, and pass on the roles.

    An event's own label comes before its family's.
    """
    for name, labels in (("event_labels", events), ("family_labels", families)):
        connection.execute(
            f"create temp table {name} (id bigint, label varchar, note varchar, role varchar)"
        )
        if rows := [(number, each.label, each.note, each.role) for number, each in labels.items()]:
            _insert(connection, name, rows)
    connection.execute(_LABELLED)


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
