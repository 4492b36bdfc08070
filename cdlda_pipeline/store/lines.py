"""The raw lines behind occurrences: their own, and those of their types that nobody owns."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

# A sample searches about this many messages, however many there are.
MOST_SEARCHED = 1_000_000
_SPANS_AT_ONCE = 16  # DuckDB holds every row that it reads against each span of the query
_SEVERITIES = ("emergency", "alert", "critical", "error", "warning", "notice", "info", "debug")


@dataclass(frozen=True)
class Line:
    """A message as it was logged, and where. A table's row is spelled out as a line."""

    timestamp: datetime
    source: str
    severity: int | None
    count: int
    file: str
    line: int
    raw: str

    @property
    def severity_name(self) -> str:
        """Syslog's word for the severity, if the line has one."""
        return "" if self.severity is None else _SEVERITIES[self.severity]


_SPANS = """
select occurrence_id, event_id, start, "end" from event_occurrences
where occurrence_id in (select unnest($ids::bigint[])) order by start
"""

# `volume` covers the window that the model learns on. Earlier days count as evenly busy.
_VOLUME = """
select timestamp, messages from volume
union all
select day::timestamptz + to_minutes(minute), messages // 288 + 1
from (select day, sum(messages)::bigint as messages from daily_sources group by day),
    range(0, 1440, 5) as minutes(minute)
where day < (select min(timestamp)::date from volume)
order by timestamp
"""

# A line that nobody owns goes to the claim with the highest rate, be that among the spans or not.
# Lines meet claims by their day: that is a hash join, many times quicker than one on a range.
_LINES = """
with claims as (
    select occurrence_id, source, template, rate, start, "end"
    from state.occurrence_types join event_occurrences using (occurrence_id)
    where "end" > (select min(start) from spans) and start < (select max("end") from spans)
),
wanted as (select source, template from claims semi join spans using (occurrence_id)),
near as materialized (
    select timestamp, source, template, severity, count, file, line, header, kind, text,
        owned.occurrence_id as owner
    from (from state.shaped_messages where ({timestamp}) and ({shape_timestamp}))
    left join state.occurrence_lines as owned using (timestamp, source, text)
    where owner is not null or (source, template) in (select source, template from wanted)
),
daily as (
    select *, unnest(range(epoch_ms(start) // 86400000, epoch_ms("end") // 86400000 + 1)) as day
    from claims
),
winners as (
    select source, template, timestamp, max({{rate: rate, id: occurrence_id}}).id as winner
    from (from near select *, epoch_ms(timestamp) // 86400000 as day where owner is null)
    join daily using (source, template, day)
    where timestamp >= start and timestamp < "end" group by all
)
select occurrence_id, template, timestamp, source, severity, count, file, line,
    coalesce(
        nullif(header, ''),
        strftime(timestamp, '%Y-%m-%d %H:%M:%S ') || source || if(kind = 'alarm', ' alarm ', ' ')
    ) || text as raw
from near left join winners using (source, template, timestamp)
join spans on occurrence_id = coalesce(owner, winner) and timestamp >= start and timestamp < "end"
"""


def all_lines(connection: DuckDBPyConnection, occurrence_id: int) -> Iterator[Line]:
    """Every line of one occurrence, in order of time."""
    query = _lines_query(connection, connection.execute(_SPANS, {"ids": [occurrence_id]}).df())
    ordered = (
        f"select * exclude (occurrence_id, template) from ({query}) order by timestamp, file, line"
    )
    for batch in connection.sql(ordered).to_arrow_reader(10_000):
        yield from (Line(**row) for row in batch.to_pylist())


def sample_lines(connection: DuckDBPyConnection, ids: list[int]) -> dict[int, datetime]:
    """Fill the temporary table `sampled` with the lines of these occurrences.

    It has `occurrence_id`, `template` and the fields of `Line`. In a large home only the beginning
    of a long occurrence is searched; the result says where each such search stopped.
    """
    spans = connection.execute(_SPANS, {"ids": ids}).df()
    searched = spans.assign(end=_affordable_ends(connection, spans))
    at_once = _SPANS_AT_ONCE if is_large(connection) else max(len(spans), 1)
    for first in range(0, max(len(spans), 1), at_once):
        into = "insert into sampled" if first else "create or replace temp table sampled as"
        connection.execute(f"{into} {_lines_query(connection, searched[first : first + at_once])}")
    cut = searched[searched["end"] < spans["end"]]
    return dict(zip(cut["occurrence_id"], cut["end"], strict=True))


def is_large(connection: DuckDBPyConnection) -> bool:
    """Whether there are more messages than a sample searches."""
    query = "select coalesce(sum(messages), 0) > ? from daily_sources"
    return bool(connection.execute(query, [MOST_SEARCHED]).fetchall()[0][0])


def _affordable_ends(connection: DuckDBPyConnection, spans: pd.DataFrame) -> pd.Series:
    """Where each span has used its share of the search. What short ones leave goes to the rest."""
    volume = connection.execute(_VOLUME).df()
    before = np.concatenate([[0], volume["messages"].cumsum()])
    if before[-1] <= MOST_SEARCHED or spans.empty:
        return spans["end"]
    first, end = (volume["timestamp"].searchsorted(spans[edge]) for edge in ("start", "end"))
    sizes = np.sort(before[end] - before[first])
    share = np.max((MOST_SEARCHED - np.cumsum(sizes) + sizes) / np.arange(len(sizes), 0, -1))
    stops = np.searchsorted(before, before[first] + share)
    times = volume["timestamp"].reindex(stops).set_axis(spans.index)
    return times.where(stops < end, spans["end"])


def _lines_query(connection: DuckDBPyConnection, spans: pd.DataFrame) -> str:
    """The spans' times stand in the query as constants, so that DuckDB skips other row groups.

    They stand there for the texts and for the shapes, as DuckDB carries no `or` over a join.
    """
    connection.register("spans", spans)
    gaps = (spans["start"] - spans["end"].cummax().shift()).dt.total_seconds()
    # Each range is tested against every file and row, so many spans share a single one.
    stretch = ((gaps > 0) & (len(spans) <= _SPANS_AT_ONCE)).cumsum()
    united = spans.groupby(stretch).agg({"start": "min", "end": "max"})
    ranges = [
        f"({{0}} >= timestamptz '{start}' and {{0}} < timestamptz '{end}')"
        for start, end in united.itertuples(index=False)
    ]
    within = " or ".join(ranges) or "false"
    return _LINES.format_map(
        {name: within.format(name) for name in ("timestamp", "shape_timestamp")}
    )
