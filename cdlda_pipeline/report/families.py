"""Families and repeat offenders: what keeps happening, and where."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from duckdb import DuckDBPyConnection

from .events import Share
from .marts import mart
from .rows import read_rows


@dataclass(frozen=True)
class FamilyDetail:
    """A row of `family_summaries`, its leading `templates` and `places`, and all its `starts`."""

    family_id: int
    role: str
    label: str
    note: str | None
    incidents: int
    open_incidents: int
    first_seen: datetime | None
    last_seen: datetime | None
    last_start: datetime | None
    usual_time_to_clear: timedelta | None
    longest_time_to_clear: timedelta | None
    time_down: timedelta
    templates: Sequence[Share]
    template_count: int
    places: Sequence[Share]
    place_count: int
    starts: Sequence[float]

    @property
    def is_new(self) -> bool:
        """Whether it has had just one incident."""
        return self.incidents == 1


@dataclass(frozen=True)
class Offender:
    """A row of `repeat_offenders`, with the label of its usual family."""

    kind: str
    source: str
    object: str
    peer: str | None
    peer_object: str | None
    incidents: int
    open_incidents: int
    minutes_down: float
    top_family_id: int
    last_incident: datetime
    last_incident_id: int
    family: str

    @property
    def time_down(self) -> timedelta:
        """`minutes_down`, as a length."""
        return timedelta(minutes=self.minutes_down)


_FAMILIES = """
with signatures as (
    select family_id, count(*) as template_count,
        list({{name: template, share: probability}} order by probability desc, template)[:$shares]
            as templates
    from family_signatures group by all
),
per_place as (
    select family_id, root_source as name, count(*) as times,
        count(*) / sum(count(*)) over (partition by family_id) as share
    from event_occurrences group by family_id, root_source
),
places as (
    select family_id, count(*) as place_count,
        list({{name: name, share: share, times: times}} order by times desc, name)[:$shares]
            as places
    from per_place group by all
),
history as (
    select family_id, list(epoch(start)) as starts, max(start) as last_start
    from event_occurrences group by all
)
select family_id, role, label, note, incidents, open_incidents, first_seen, last_seen, last_start,
    median_minutes_to_clear as usual_time_to_clear,
    longest_minutes_to_clear as longest_time_to_clear, minutes_down as time_down,
    coalesce(templates, []) as templates, coalesce(template_count, 0) as template_count,
    coalesce(places, []) as places, coalesce(place_count, 0) as place_count,
    coalesce(starts, []) as starts
from {summaries}
left join signatures using (family_id)
left join places using (family_id)
left join history using (family_id)
where family_id in (select unnest($ids::bigint[]))
order by incidents desc, family_id
"""

_OFFENDERS = """
select offenders.*, label as family
from {offenders} as offenders join families on family_id = top_family_id
qualify least(
    row_number() over (partition by kind order by offenders.incidents desc, minutes_down desc),
    row_number() over (partition by kind order by minutes_down desc, offenders.incidents desc)
) <= $most
order by offenders.incidents desc, minutes_down desc, source, object
"""


def read_families(
    connection: DuckDBPyConnection, ids: list[int], shares: int
) -> list[FamilyDetail]:
    """These families, the largest first, each with at most `shares` templates and places."""

    def family(**columns: Any) -> FamilyDetail:
        for part in ("templates", "places"):
            columns[part] = [Share(**share) for share in columns[part]]
        for length in ("usual_time_to_clear", "longest_time_to_clear", "time_down"):
            if columns[length] is not None:
                columns[length] = timedelta(minutes=columns[length])
        return FamilyDetail(**columns)

    query = _FAMILIES.format(summaries=mart(connection, "family_summaries"))
    return read_rows(connection, family, query, ids=ids, shares=shares)


def read_offenders(connection: DuckDBPyConnection, most: int) -> list[Offender]:
    """Of each kind, the `most` with the most incidents and the `most` that were down longest."""
    query = _OFFENDERS.format(offenders=mart(connection, "repeat_offenders"))
    return read_rows(connection, Offender, query, most=most)
