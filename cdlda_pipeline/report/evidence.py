"""The few raw lines that tell an occurrence's story, and the order in which sources joined in."""

from dataclasses import dataclass
from datetime import datetime

import pandas as pd
from duckdb import DuckDBPyConnection

from ..events.meaning import read_meaning
from ..store.lines import Line, sample_lines

_FIRST_LINES = 4
_TYPICAL_LINES = 4
_JOINS = 16


@dataclass(frozen=True)
class Join:
    """When a source first logged in an occurrence, and its messages in all of it."""

    source: str
    time: datetime
    messages: int


@dataclass(frozen=True)
class Evidence:
    """One occurrence's lines. If not all were searched, `searched_until` says how far."""

    lines: dict[str, list[Line]]
    joins: list[Join]
    searched_until: datetime | None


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
select occurrence_id, source, coalesce(min(timestamp), first_seen) as time, messages
from occurrence_sources as sources left join (
    from sampled join occurrence_sources using (occurrence_id, source)
    select occurrence_id, source, timestamp where timestamp >= first_seen
) using (occurrence_id, source)
where occurrence_id in (select unnest($ids::bigint[]))
group by occurrence_id, source, first_seen, messages, rank
qualify row_number() over (partition by occurrence_id order by time, rank) <= {_JOINS}
order by time, rank
"""


def read_evidence(connection: DuckDBPyConnection, ids: list[int]) -> dict[int, Evidence]:
    """The evidence of each of these occurrences. Its `lines` are grouped under their titles."""
    stops = sample_lines(connection, ids)
    connection.register("worded", _worded(connection))
    found = {each: Evidence({}, [], stops.get(each)) for each in ids}
    for row in connection.sql(_PICKS).to_arrow_table().to_pylist():
        lines = found[row.pop("occurrence_id")].lines.setdefault(row.pop("title"), [])
        lines.append(Line(**row))
    for row in connection.sql(_SOURCES_IN_ORDER, params={"ids": ids}).to_arrow_table().to_pylist():
        found[row.pop("occurrence_id")].joins.append(Join(**row))
    return found


def _worded(connection: DuckDBPyConnection) -> pd.DataFrame:
    """Each sampled `template`, and whether its words tell of `trouble`."""
    templates = connection.sql("select distinct template from sampled").df()
    return templates.assign(trouble=read_meaning(templates.assign(source="", severity=-1)).trouble)
