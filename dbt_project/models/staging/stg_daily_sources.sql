with daily_sources as (select * from {{ source('pipeline', 'daily_sources') }})

select
    day::date as day,
    source,
    sum(messages)::bigint as messages,
    sum(if(kind = 'alarm', messages, 0))::bigint as alarms
from daily_sources
group by all
