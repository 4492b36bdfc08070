with daily_sources as (select * from {{ ref('stg_daily_sources') }}),

incidents as (select * from {{ ref('incident_timeline') }}),

occurrence_sources as (select * from {{ source('pipeline', 'occurrence_sources') }}),

logged as (
    select source, sum(messages)::bigint as messages
    from daily_sources
    group by all
),

involved as (
    select
        occurrence_sources.source,
        count(*) as incidents,
        count(*) filter (occurrence_sources.source = incidents.top_source) as incidents_led,
        sum(occurrence_sources.messages)::bigint as incident_messages,
        max(incidents.start) as last_incident
    from occurrence_sources
    inner join incidents using (occurrence_id)
    group by all
)

select
    source,
    coalesce(logged.messages, 0) as messages,
    coalesce(involved.incidents, 0) as incidents,
    coalesce(involved.incidents_led, 0) as incidents_led,
    coalesce(involved.incident_messages, 0) as incident_messages,
    involved.last_incident
from logged
full join involved using (source)
order by incident_messages desc, source
