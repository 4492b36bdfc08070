with occurrences as (select * from {{ ref('stg_occurrences') }}),

occurrence_sources as (select * from {{ source('pipeline', 'occurrence_sources') }}),

reach as (
    select occurrence_id, count(*) as sources
    from occurrence_sources
    group by all
)

select
    occurrence_id,
    event_id,
    label,
    start,
    "end",
    duration_minutes,
    messages,
    top_source,
    coalesce(sources, 0) as sources,
    strength,
    is_new,
    previous_start,
    incident_id,
    family_id,
    root_source,
    root_object,
    root_reason,
    summary,
    state,
    family_is_new
from occurrences
left join reach using (occurrence_id)
where role = 'incident'
order by start, occurrence_id
