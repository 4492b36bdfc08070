with daily_sources as (select * from {{ ref('stg_daily_sources') }}),

incidents as (select * from {{ ref('incident_timeline') }}),

logged as (
    select
        day,
        sum(messages)::bigint as messages,
        sum(alarms)::bigint as alarms,
        count(*) as sources
    from daily_sources
    group by all
),

started as (
    select start::date as day, count(*) as incidents, count(*) filter (is_new) as new_incidents
    from incidents
    group by all
)

select
    day,
    coalesce(logged.messages, 0) as messages,
    coalesce(logged.alarms, 0) as alarms,
    coalesce(logged.sources, 0) as sources,
    coalesce(started.incidents, 0) as incidents,
    coalesce(started.new_incidents, 0) as new_incidents
from logged
full join started using (day)
order by day
