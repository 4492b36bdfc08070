"""What the report holds of a warehouse that may be far larger than it."""

from dataclasses import asdict, dataclass

from duckdb import DuckDBPyConnection

from ..store.lines import is_large
from .charts import Charts, read_charts
from .drawing import Ports, read_ports
from .events import EventDetail, OccurrenceDetail, read_events, read_occurrences
from .families import FamilyDetail, Offender, read_families, read_offenders
from .overview import Overview, Trust, read_overview, read_trust
from .story import Story, read_stories

MOST_OFFENDERS = 10
_SHARES = 12
# In a large home each search for lines reads files anew, and would take most of the report's time.
_LARGE_WITH_LINES = 500
_ROUTINE_WITH_LINES = 10


@dataclass(frozen=True)
class Room:
    """How much the file holds. The occurrences share the room for naming `sources`."""

    families: int = 300
    events: int = 2500
    occurrences: int = 2500
    sources: int = 120_000

    def scaled(self, share: float) -> "Room":
        """This share of it."""
        return Room(**{name: max(int(size * share), 1) for name, size in asdict(self).items()})


@dataclass(frozen=True)
class Contents:
    """`occurrences` stand strongest first, and `stories` in the order of their claim to room."""

    overview: Overview
    trust: Trust
    charts: Charts
    families: list[FamilyDetail]
    offenders: list[Offender]
    events: list[EventDetail]
    occurrences: list[OccurrenceDetail]
    stories: dict[int, Story]
    ports: Ports


# After the open incidents, the strongest, the latest, and the strongest and latest of each family
# take turns for the room. Routine gets a turn in twenty.
_OCCURRENCES_BY_CLAIM = """
select occurrence_id, role, event_id, family_id from event_occurrences
order by
    role = 'incident' and state = 'open' desc,
    if(role = 'incident', 1, 20) * least(
        row_number() over (partition by role order by strength desc, occurrence_id),
        row_number() over (partition by role order by start desc, occurrence_id),
        8 * row_number() over (partition by family_id order by strength desc, occurrence_id),
        8 * row_number() over (partition by family_id order by start desc, occurrence_id)
    ),
    strength desc, occurrence_id
"""


def read_contents(connection: DuckDBPyConnection, room: Room) -> Contents:
    """As much as there is room for."""
    claims = connection.execute(_OCCURRENCES_BY_CLAIM).fetchall()[: room.occurrences]
    ids = [number for number, *_ in claims]

    def chosen(place: int, others: str, most: int) -> list[int]:
        rest = [number for (number,) in connection.execute(others).fetchall()]
        return list(dict.fromkeys([*(claim[place] for claim in claims), *rest]))[:most]

    events = chosen(2, "select event_id from events order by messages desc, 1", room.events)
    families = chosen(3, "select family_id from families order by incidents desc, 1", room.families)
    occurrences = read_occurrences(connection, ids, room.sources // max(len(ids), 1))
    with_lines = ids
    if is_large(connection):
        left_out = set([n for n, role, *_ in claims if role != "incident"][_ROUTINE_WITH_LINES:])
        with_lines = [number for number in ids if number not in left_out][:_LARGE_WITH_LINES]
    stories = read_stories(connection, occurrences, with_lines)
    return Contents(
        read_overview(connection),
        read_trust(connection),
        read_charts(connection),
        read_families(connection, families, _SHARES),
        read_offenders(connection, MOST_OFFENDERS),
        read_events(connection, events, _SHARES),
        occurrences,
        {number: stories[number] for number in ids if number in stories},
        read_ports(connection),
    )
