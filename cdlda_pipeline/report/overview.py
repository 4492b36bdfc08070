"""What the report says of the whole: the headline's figures, and the grounds for trusting them."""

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from duckdb import DuckDBPyConnection

from .rows import read_rows

_MOST_ROWS = 30


@dataclass(frozen=True)
class Overview:
    """The headline. `folder` is what the names of all files begin with."""

    start: datetime | None
    end: datetime | None
    lines: int
    sources: int
    events: int
    incidents: int
    families: int
    open_incidents: int
    new_incidents: int
    last_day_incidents: int
    folder: str

    @property
    def spans_days(self) -> bool:
        """Whether the last 24 hours are worth naming apart."""
        return bool(self.start and self.end and self.end - self.start > timedelta(hours=36))


@dataclass(frozen=True)
class CheckRow:
    """A row of the `checks` table."""

    asset: str
    name: str
    blocking: bool
    passed: bool
    detail: str


@dataclass(frozen=True)
class RejectReason:
    """How many `lines` were rejected for a reason, and the first of them."""

    reason: str
    lines: int
    file: str
    line: int
    text: str


@dataclass(frozen=True)
class Assumption:
    """Something assumed in reading a number of `files`, of which `file` is the first."""

    text: str
    files: int
    file: str


@dataclass(frozen=True)
class Trust:
    """What was read, checked, assumed and set."""

    method: str
    k: str
    messages: int
    rejected: int
    unexplained_share: float
    checks: list[CheckRow]
    rejects: list[RejectReason]
    assumptions: list[Assumption]
    settings: list[tuple[str, str]]

    @property
    def failed(self) -> int:
        """The number of checks that did not pass."""
        return sum(not check.passed for check in self.checks)


_OVERVIEW = """
with period as (
    select least(min(timestamp), (select min(start) from event_occurrences)) as start,
        max(timestamp) + to_seconds($bucket_seconds) as "end"
    from volume
),
incidents as (from event_occurrences where role = 'incident')
select start, "end", $lines as lines, $folder as folder,
    (select count(distinct source) from daily_sources) as sources,
    (select count(*) from events) as events,
    (select count(*) from incidents) as incidents,
    (select count(*) from families) as families,
    (select count(*) from incidents where state = 'open') as open_incidents,
    (select count(*) from incidents where family_is_new) as new_incidents,
    (select count(*) from incidents
        where state = 'open' or incidents."end" > period."end" - interval 24 hours)
        as last_day_incidents
from period
"""

_CHECKS = "select asset, name, blocking, passed, detail from checks order by passed, asset, name"

_REJECTS = f"""
select reason, lines, unnest(example)
from (
    select reason, count(*) as lines, min({{file: file, line: line, text: text}}) as example
    from rejects group by all
)
order by lines desc, reason limit {_MOST_ROWS}
"""

_ASSUMPTIONS = f"""
select text, count(*) as files, min(file) as file
from (select file, unnest(notes) as text from files)
group by all order by files desc, text limit {_MOST_ROWS}
"""


def facts_of(connection: DuckDBPyConnection) -> dict[str, str]:
    """The `facts` table."""
    return dict(connection.execute("select key, value from facts").fetchall())


def read_overview(connection: DuckDBPyConnection) -> Overview:
    """The figures of the first screen."""
    facts = facts_of(connection)
    files = connection.execute("select file from files").fetchall()
    folders = [os.path.dirname(file) for (file,) in files]
    return read_rows(
        connection,
        Overview,
        _OVERVIEW,
        bucket_seconds=int(facts["bucket_seconds"]),
        lines=int(facts["lines_read"]),
        folder=os.path.join(os.path.commonpath(folders), ""),
    )[0]


def read_trust(connection: DuckDBPyConnection) -> Trust:
    """The figures of the page on trust."""
    facts = facts_of(connection)
    return Trust(
        method=facts["method"],
        k=facts["k"],
        messages=int(facts["messages"]),
        rejected=int(facts["rejected"]),
        unexplained_share=int(facts["unexplained"]) / max(int(facts["messages"]), 1),
        checks=read_rows(connection, CheckRow, _CHECKS),
        rejects=read_rows(connection, RejectReason, _REJECTS),
        assumptions=read_rows(connection, Assumption, _ASSUMPTIONS),
        settings=list(_flattened(json.loads(facts["settings"]))),
    )


def _flattened(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value not in (None, []):
            yield prefix + key, value if isinstance(value, str) else json.dumps(value)
