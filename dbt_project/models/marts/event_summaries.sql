with events as (select * from {{ source('pipeline', 'events') }}),

occurrences as (select * from {{ ref('stg_occurrences') }}),

signatures as (select * from {{ ref('stg_signatures') }}),

history as (
    select
        event_id,
        count(*) as occurrences,
        sum(duration_minutes) as total_minutes,
        median(duration_minutes) as median_minutes
    from occurrences
    group by all
)

select
    event_id,
    events.role,
    events.label,
    events.note,
    events.is_new,
    events.messages,
    coalesce(history.occurrences, 0) as occurrences,
    events.first_seen,
    events.last_seen,
    coalesce(history.total_minutes, 0) as total_minutes,
    history.median_minutes,
    coalesce(signatures.message_types, 0) as message_types,
    signatures.top_template
from events
left join history using (event_id)
left join signatures using (event_id)
order by event_id
