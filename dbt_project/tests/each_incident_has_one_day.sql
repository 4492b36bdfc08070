-- Dagster shows a test of several tables on the one that is named here.
{{ config(meta={"dagster": {"ref": {"name": "daily_volumes"}}}) }}

select incidents
from (select coalesce(sum(incidents), 0) as incidents from {{ ref('daily_volumes') }})
where incidents != (
    select count(*) from {{ source('pipeline', 'event_occurrences') }} where role = 'incident'
)
