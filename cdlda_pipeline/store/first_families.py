"""Gives a warehouse of format 1 the tables and columns of incidents, until its next run.

It had events alone. So each becomes a family, and each occurrence's root is its top source.
"""

from ..events.local.flaps import LEAST_FLAP_SECONDS
from .folder import Home
from .incident_ids import start_with
from .labels import read_labels
from .publishing import amending
from .tables import fetch
from .warehouse import apply_labels

_NEW_COLUMNS = (
    "incident_id, family_id, root_source, root_object, root_reason, summary, state, family_is_new"
)
_TABLES = f"""
create or replace table event_occurrences as
select occurrences.*, occurrence_id as incident_id, event_id as family_id,
    top_source as root_source, '' as root_object,
    'it logged most of the messages' as root_reason, events.label as summary,
    'cleared' as state, occurrences.is_new as family_is_new
from event_occurrences as occurrences join state.events using (event_id) order by occurrence_id;

create or replace table incident_timeline as
from incident_timeline
join (select occurrence_id, {_NEW_COLUMNS} from event_occurrences) using (occurrence_id)
order by start, occurrence_id;

alter table state.background add column company double default 0;

create table state.families as
select event_id as family_id, label, role, if(role = 'incident', occurrences, 0) as incidents,
    first_seen, last_seen, null::varchar as note
from state.events where occurrences > 0;

create table family_signatures as
select event_id as family_id, template, sum(probability) as probability
from event_signatures semi join event_occurrences using (event_id)
group by all order by 1, 3 desc, 2;

create table state.family_words as
select family_id, 'event' as side, family_id::varchar as template, 1::double as probability
from state.families;

create table state.occurrence_types as
select occurrence_id, source, template,
    probability * messages / (epoch("end") - epoch(start)) as rate
from event_occurrences join event_signatures using (event_id);

create table state.occurrence_lines
    (occurrence_id bigint, "timestamp" timestamptz, source varchar, text varchar);
create table conditions (source varchar, object varchar, template varchar, start timestamptz,
    "end" timestamptz, incident_id bigint);
create table links
    (source varchar, object varchar, peer varchar, peer_object varchar, reason varchar);
create table state.opposites (pair bigint, template varchar, edge tinyint, kind varchar);
create table state.ends
    (source varchar, object varchar, peer varchar, reason varchar, kind varchar, shared boolean);
create table state.usual
    (source varchar, template varchar, minutes bigint, times bigint, near bigint,
    linked bigint, agreed bigint);
create table state.scales as
select 0::double as span, {LEAST_FLAP_SECONDS}::double as flap_seconds, false as timed_alarms;
create table family_scores as from model_scores limit 0;
"""


def add_families(home: Home) -> None:
    """Does nothing to a warehouse that has them."""
    with amending(home) as connection:
        if connection.execute("from duckdb_tables() where table_name = 'families'").fetchall():
            return
        connection.execute(_TABLES)
        apply_labels(connection, read_labels(home), {})
        tables = ("event_occurrences", "occurrence_sources", "state.family_words")
        occurrences, sources, words = (fetch(connection, f"from {name}") for name in tables)
        start_with(home, occurrences, sources, words)
