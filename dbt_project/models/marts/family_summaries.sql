with families as (select * from {{ source('pipeline', 'families') }}),

incidents as (select * from {{ ref('stg_incidents') }}),

history as (
    select
        family_id,
        count(*) as incidents,
        count(*) filter (state = 'open') as open_incidents,
        median(minutes_to_clear) as median_minutes_to_clear,
        max(minutes_to_clear) as longest_minutes_to_clear,
        sum(minutes_down) as minutes_down
    from incidents
    group by all
),

places as (
    select
        family_id,
        count(*) as roots,
        first(root_source order by incidents desc, root_source) as top_root
    from (select family_id, root_source, count(*) as incidents from incidents group by all)
    group by all
)

select
    family_id,
    families.role,
    families.label,
    families.note,
    coalesce(history.incidents, 0) as incidents,
    coalesce(history.open_incidents, 0) as open_incidents,
    families.first_seen,
    families.last_seen,
    history.median_minutes_to_clear,
    history.longest_minutes_to_clear,
    round(coalesce(history.minutes_down, 0), 4) as minutes_down,
    coalesce(places.roots, 0) as roots,
    places.top_root
from families
left join history using (family_id)
left join places using (family_id)
order by family_id
