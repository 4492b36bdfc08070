select occurrence_id from {{ ref('incident_timeline') }} where "end" <= start
