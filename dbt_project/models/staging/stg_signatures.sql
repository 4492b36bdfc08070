with signatures as (select * from {{ source('pipeline', 'event_signatures') }}),

template_shares as (
    select event_id, template, sum(probability) as share, count(*) as message_types
    from signatures
    group by all
)

select
    event_id,
    sum(message_types)::bigint as message_types,
    first(template order by share desc, template) as top_template
from template_shares
group by all
