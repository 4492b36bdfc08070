"""Events and their occurrences, read from the warehouse for a person to look at."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from duckdb import DuckDBPyConnection

from .rows import read_rows


@dataclass(frozen=True)
class Share:
    """A template's or a source's part of a signature. A template names its leading `sources`."""

    name: str
    share: float
    sources: Sequence[str] = ()
    source_count: int = 0


@dataclass(frozen=True)
class EventDetail:
    """An event, with the largest shares of its signature by template and by source."""

    event_id: int
    role: str
    label: str
    note: str | None
    is_new: bool
    messages: int
    occurrences: int
    first_start: datetime | None
    last_start: datetime | None
    templates: Sequence[Share]
    template_count: int
    sources: Sequence[Share]
    source_count: int

    @property
    def is_steady(self) -> bool:
        """Whether it is chatter that is always on, and so has no occurrences."""
        return self.role == "background" and not self.occurrences


@dataclass(frozen=True)
class OccurrenceDetail:
    """An occurrence, with its event's label and its leading sources."""

    occurrence_id: int
    event_id: int
    role: str
    label: str
    start: datetime
    end: datetime
    messages: int
    top_source: str
    strength: float
    is_new: bool
    previous_start: datetime | None
    sources: Sequence[str]
    source_count: int

    @property
    def has_unnamed_sources(self) -> bool:
        """Whether `sources` was cut short."""
        return len(self.sources) < self.source_count

    @property
    def anchor(self) -> str:
        """Its name in a link. Unlike `occurrence_id`, it holds in tomorrow's report too."""
        return f"event-{self.event_id}-at-{self.start:%Y%m%dT%H%M%S}"


_EVENTS = """
with signatures as (from event_signatures where event_id in (select unnest($ids::bigint[]))),
per_template as (
    select event_id, template as name, sum(probability) as share, count(*) as source_count,
        list(source order by probability desc, source)[:3] as sources
    from signatures group by all
),
per_source as (
    select event_id, source as name, sum(probability) as share from signatures group by all
),
by_template as (
    select event_id, count(*) as template_count,
        list({name: name, share: share, sources: sources, source_count: source_count}
            order by share desc, name)[:$shares] as templates
    from per_template group by all
),
by_source as (
    select event_id, count(*) as source_count,
        list({name: name, share: share} order by share desc, name)[:$shares] as sources
    from per_source group by all
),
history as (
    select event_id, count(*) as occurrences, min(start) as first_start, max(start) as last_start
    from event_occurrences group by all
)
select event_id, role, label, note, is_new, messages,
    coalesce(history.occurrences, 0) as occurrences, first_start, last_start,
    coalesce(templates, []) as templates, coalesce(template_count, 0) as template_count,
    coalesce(sources, []) as sources, coalesce(source_count, 0) as source_count
from events
left join history using (event_id)
left join by_template using (event_id)
left join by_source using (event_id)
where event_id in (select unnest($ids::bigint[]))
order by last_start desc, event_id
"""

_OCCURRENCES = """
with wanted as (select unnest($ids::bigint[]) as occurrence_id),
reach as (
    select occurrence_id, min_by(source, rank, $sources) as sources, count(*) as source_count
    from occurrence_sources semi join wanted using (occurrence_id) group by all
)
select occurrence_id, event_id, o.role, label, start, "end", o.messages, top_source, strength,
    o.is_new, previous_start,
    coalesce(sources, []) as sources, coalesce(source_count, 0) as source_count
from event_occurrences as o
semi join wanted using (occurrence_id)
join events using (event_id)
left join reach using (occurrence_id)
order by strength desc, start, event_id
"""


def given_names(connection: DuckDBPyConnection) -> dict[int, str]:
    """The events that the operator has named, themselves or by their family."""
    query = """
        select event_id, named.label from main.events as named
        join state.events as found using (event_id) where named.label != found.label
    """
    return dict(connection.execute(query).fetchall())


def read_events(connection: DuckDBPyConnection, ids: list[int], shares: int) -> list[EventDetail]:
    """These events, the last to occur first, each with at most `shares` templates and sources."""

    def event(**columns: Any) -> EventDetail:
        for part in ("templates", "sources"):
            columns[part] = [Share(**share) for share in columns[part]]
        return EventDetail(**columns)

    return read_rows(connection, event, _EVENTS, ids=ids, shares=shares)


def read_occurrences(
    connection: DuckDBPyConnection, ids: list[int], sources: int
) -> list[OccurrenceDetail]:
    """These occurrences, the strongest first, each naming at most `sources` sources."""
    return read_rows(connection, OccurrenceDetail, _OCCURRENCES, ids=ids, sources=sources)
