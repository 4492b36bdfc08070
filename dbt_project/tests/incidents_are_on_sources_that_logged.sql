select source from {{ ref('source_impact') }} where incidents > 0 and messages = 0
