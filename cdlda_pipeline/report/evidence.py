"""The few raw lines that tell an occurrence's story, and the order in which sources joined in."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from ..conditions.states import CAUSES, read_state
from ..store.lines import Line, sample_lines
from .rows import read_rows

_FIRST_LINES = 4
_TYPICAL_LINES = 4
_JOINS = 16
# SQL for a row of `sampled` as one value, of which `line_from` makes a `Line`.
LINE = f"struct_pack({', '.join(field.name for field in fields(Line))})"


@dataclass(frozen=True)
class Join:
    """When a source first logged in an occurrence, and its messages in all of it."""

    source: str
    time: datetime
    messages: int
    line: Line | None


@dataclass(frozen=True)
class Evidence:
    """One occurrence's lines. If not all were searched, `searched_until` says how far."""

    lines: dict[str, list[Line]]
    joins: list[Join]
    searched_until: datetime | None
    was_searched: bool


# A typical line is the middle one of a frequent template, after the first lines. Where
# severities are equal or missing, the most severe line is the first whose words tell of trouble.
_PICKS = f"""
with numbered as (
    select rowid as pick, occurrence_id, template, severity, count,
        row_number() over (partition by occurrence_id order by timestamp, file, line) as place
    from sampled
),
frequent as (
    select occurrence_id, quantile_disc(place, 0.5) as place
    from numbered where place > {_FIRST_LINES} group by occurrence_id, template
    qualify row_number() over (partition by occurrence_id order by sum(count) desc, template)
        <= {_TYPICAL_LINES}
),
picks as (
    select 2 as part, 'First lines' as title, pick from numbered where place <= {_FIRST_LINES}
    union all
    select 1, 'Most severe line', arg_min(pick, (severity, not trouble, place))
    from numbered join worded using (template)
    where severity is not null or trouble group by occurrence_id
    union all
    select 3, 'Typical lines', pick from numbered semi join frequent using (occurrence_id, place)
)
select title, sampled.* exclude (template) from picks join sampled on pick = sampled.rowid
order by part, timestamp, file, line
"""

# The model knows the bucket in which a source joined. Its lines give the second.
_SOURCES_IN_ORDER = f"""
select occurrence_id, source, coalesce(min(timestamp), first_seen) as time, messages,
    arg_min(whole, (timestamp, whole.file, whole.line)) as line
from occurrence_sources as sources left join (
    from sampled join occurrence_sources using (occurrence_id, source)
    select occurrence_id, source, timestamp, {LINE} as whole where timestamp >= first_seen
) using (occurrence_id, source)
where occurrence_id in (select unnest($ids::bigint[]))
group by occurrence_id, source, first_seen, messages, rank
qualify row_number() over (partition by occurrence_id order by time, rank) <= {_JOINS}
order by time, rank
"""


def read_evidence(
    connection: DuckDBPyConnection, ids: list[int], others: list[int] | None = None
) -> dict[int, Evidence]:
    """The evidence of these occurrences, and that of `others` as far as it needs no line.

    Its `lines` are grouped under their titles. The connection is left with the table `sampled`,
    and with `worded`, which says of each template in it what its words tell.
    """
    stops, searched = sample_lines(connection, ids), set(ids)
    connection.register("worded", _worded(connection))
    found = {n: Evidence({}, [], stops.get(n), n in searched) for n in [*ids, *(others or [])]}
    for row in read_rows(connection, dict[str, Any], _PICKS):
        lines = found[row.pop("occurrence_id")].lines.setdefault(row.pop("title"), [])
        lines.append(Line(**row))
    for row in read_rows(connection, dict[str, Any], _SOURCES_IN_ORDER, ids=list(found)):
        number, line = row.pop("occurrence_id"), line_from(row.pop("line"))
        found[number].joins.append(Join(**row, line=line))
    return found


def line_from(value: Mapping[str, Any] | None) -> Line | None:
    """The line that `LINE` gave, if any."""
    return Line(**value) if value else None


def _worded(connection: DuckDBPyConnection) -> pa.Table:
    """Each sampled `template`: is it `trouble`, is it `good`, and the rank of its `cause`."""
    templates = connection.sql("select distinct template from sampled").to_arrow_table()["template"]
    readings = [read_state(each) for each in templates.to_pylist()]
    ranks = {cause: rank for rank, cause in enumerate(CAUSES)}
    return pa.table(
        {
            "template": templates,
            "trouble": pa.array([each.troubled for each in readings], pa.bool_()),
            "good": pa.array([each.state == "good" for each in readings], pa.bool_()),
            "cause": pa.array([ranks.get(each.cause, -1) for each in readings], pa.int8()),
        }
    )
