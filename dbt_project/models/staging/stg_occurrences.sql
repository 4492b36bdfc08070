with occurrences as (select * from {{ source('pipeline', 'event_occurrences') }}),

events as (select * from {{ source('pipeline', 'events') }})

select
    occurrences.occurrence_id,
    occurrences.event_id,
    occurrences.role,
    events.label,
    occurrences.start,
    occurrences."end",
    (epoch(occurrences."end") - epoch(occurrences.start)) / 60 as duration_minutes,
    occurrences.messages,
    occurrences.top_source,
    occurrences.strength,
    occurrences.is_new,
    occurrences.previous_start,
    occurrences.incident_id,
    occurrences.family_id,
    occurrences.root_source,
    occurrences.root_object,
    occurrences.root_reason,
    occurrences.summary,
    occurrences.state,
    occurrences.family_is_new
from occurrences
left join events using (event_id)
