with incidents as (select * from {{ ref('stg_incidents') }}),

links as (select * from {{ source('pipeline', 'links') }} where object != '' and peer_object != ''),

far_ends as (
    select source as root_source, object as root_object, min([peer, peer_object]) as far
    from (
        select source, object, peer, peer_object from links
        union all
        select peer, peer_object, source, object from links
    )
    group by all
),

blamed as (
    select incidents.*, 'device' as kind, [root_source, ''] as near, null as far from incidents
    union all
    select incidents.*, 'port', [root_source, root_object], far
    from incidents
    left join far_ends using (root_source, root_object)
    where root_object != ''
),

-- Either end of a broken link may log first, so a link is one offender, under its usual root.
counted as (
    select
        *,
        least(near, far) as offender,
        count(*) over (partition by near) as at_this_end,
        count(*) over (partition by least(near, far), family_id) as in_this_family
    from blamed
),

offenders as (
    select
        kind,
        first(near order by at_this_end desc, near) as near,
        first(far order by at_this_end desc, near) as far,
        count(*) as incidents,
        count(*) filter (state = 'open') as open_incidents,
        round(sum(minutes_down), 4) as minutes_down,
        first(family_id order by in_this_family desc, start desc, incident_id) as top_family_id,
        max(start) as last_incident,
        first(incident_id order by start desc, incident_id) as last_incident_id
    from counted
    group by kind, offender
)

select
    kind,
    near[1] as source,
    near[2] as object,
    far[1] as peer,
    far[2] as peer_object,
    incidents,
    open_incidents,
    minutes_down,
    top_family_id,
    last_incident,
    last_incident_id
from offenders
order by incidents desc, minutes_down desc, source, object
