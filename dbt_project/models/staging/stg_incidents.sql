with incidents as (select * from {{ ref('stg_occurrences') }} where role = 'incident'),

conditions as (select * from {{ source('pipeline', 'conditions') }}),

volume as (select * from {{ source('pipeline', 'volume') }}),

-- An incident without conditions counts as one. What is open has lasted to the end of the logs.
spans as (
    select
        incident_id,
        epoch(coalesce(conditions.start, incidents.start)) as raised,
        epoch(coalesce(
            conditions."end",
            greatest(incidents."end", if(state = 'open', (select max(timestamp) from volume), null))
        )) as cleared
    from incidents
    left join conditions using (incident_id)
),

-- Conditions overlap, and no second may count twice.
fresh as (
    select
        *,
        cleared - greatest(raised, max(cleared) over (
            partition by incident_id order by raised, cleared
            rows between unbounded preceding and 1 preceding
        )) as seconds
    from spans
),

lengths as (
    select
        incident_id,
        sum(greatest(seconds, 0)) / 60 as minutes_down,
        (max(cleared) - min(raised)) / 60 as minutes
    from fresh
    group by all
)

select
    incident_id,
    family_id,
    start,
    state,
    root_source,
    coalesce(root_object, '') as root_object,
    minutes_down,
    if(state = 'cleared', minutes, null) as minutes_to_clear
from incidents
inner join lengths using (incident_id)
