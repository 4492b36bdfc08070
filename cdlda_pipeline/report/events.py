"""Events and their occurrences, read from the warehouse for a person to look at."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from duckdb import DuckDBPyConnection

from .rows import read_rows
from .wording import place


@dataclass(frozen=True)
class Share:
    """A template's or a source's part of a signature. A template names its leading `sources`.

    A place's part of a family has the number of `times` that it was the root.
    """

    name: str
    share: float
    sources: Sequence[str] = ()
    source_count: int = 0
    times: int = 0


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
    family_id: int | None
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
    """An occurrence, with its event's label, its family's, and its leading sources.

    `name` is the operator's, if there is one. `family_before` counts its family's earlier ones.
    `until` is when its last condition cleared, or else its end; while open, the end of the logs.
    `event_before` counts the earlier ones in the same place.
    """

    occurrence_id: int
    event_id: int
    role: str
    label: str
    start: datetime
    end: datetime
    until: datetime
    messages: int
    top_source: str
    strength: float
    is_new: bool
    previous_start: datetime | None
    event_before: int
    incident_id: int
    family_id: int
    family: str
    family_is_new: bool
    family_before: int
    family_previous_start: datetime | None
    family_previous_id: int | None
    root_source: str
    root_object: str | None
    root_reason: str
    summary: str
    state: str
    name: str | None
    note: str | None
    sources: Sequence[str]
    source_count: int

    @property
    def has_unnamed_sources(self) -> bool:
        """Whether `sources` was cut short."""
        return len(self.sources) < self.source_count

    @property
    def length(self) -> timedelta:
        """How long it lasted, or has lasted so far."""
        return self.until - self.start

    @property
    def title(self) -> str:
        """Its summary, after the operator's name for it."""
        return f"{self.name}: {self.summary}" if self.name else self.summary

    @property
    def root(self) -> str:
        """The source and the object at which it began."""
        return place(self.root_source, self.root_object)

    @property
    def is_open(self) -> bool:
        """Whether it is an incident that has not cleared."""
        return self.role == "incident" and self.state == "open"

    @property
    def anchor(self) -> str:
        """Its name in a link. Unlike `occurrence_id`, it holds in tomorrow's report too."""
        return f"incident-{self.incident_id}" if self.role == "incident" else self.event_anchor

    @property
    def event_anchor(self) -> str:
        """Its other name in a link, which holds until a refit moves its start."""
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
    select event_id, count(*) as occurrences, min(start) as first_start, max(start) as last_start,
        arg_max(family_id, start) as family_id
    from event_occurrences group by all
)
select event_id, role, label, note, is_new, messages,
    coalesce(history.occurrences, 0) as occurrences, first_start, last_start, family_id,
    coalesce(templates, []) as templates, coalesce(template_count, 0) as template_count,
    coalesce(sources, []) as sources, coalesce(source_count, 0) as source_count
from events
left join history using (event_id)
left join by_template using (event_id)
left join by_source using (event_id)
where event_id in (select unnest($ids::bigint[]))
order by last_start desc, event_id
"""

_NAMES = """
select event_id, named.label as name from main.events as named
join state.events as found using (event_id) where named.label != found.label
"""

_OCCURRENCES = f"""
with wanted as (select unnest($ids::bigint[]) as occurrence_id),
reach as (
    select occurrence_id, min_by(source, rank, $sources) as sources, count(*) as source_count
    from occurrence_sources semi join wanted using (occurrence_id) group by all
),
in_order as (
    select *, row_number() over kin - 1 as family_before,
        lag(start) over kin as family_previous_start,
        lag(incident_id) over kin as family_previous_id,
        row_number() over (partition by event_id order by start, occurrence_id) - 1 as event_before
    from event_occurrences window kin as (partition by family_id order by start, occurrence_id)
),
clears as (select incident_id, max("end") as last_clear from conditions group by all)
select occurrence_id, event_id, o.role, events.label, start, "end", o.messages, top_source,
    strength, o.is_new, previous_start, incident_id, family_id, families.label as family,
    family_is_new, family_before, family_previous_start, root_source, root_object, root_reason,
    summary, state, name, events.note, family_previous_id, event_before,
    case
        when o.role = 'incident' and state = 'open' then greatest("end", last_bucket)
        when last_clear >= start + interval 1 second then last_clear
        else "end"
    end as until,
    coalesce(sources, []) as sources, coalesce(source_count, 0) as source_count
from in_order as o
semi join wanted using (occurrence_id)
join main.events as events using (event_id)
join main.families as families using (family_id)
left join ({_NAMES}) using (event_id)
left join reach using (occurrence_id)
left join clears using (incident_id)
cross join (select max(timestamp) as last_bucket from volume)
order by strength desc, start, event_id
"""


def given_names(connection: DuckDBPyConnection) -> dict[int, str]:
    """The events that the operator has named, themselves or by their family."""
    return dict(connection.execute(_NAMES).fetchall())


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
