models:
  - name: stg_occurrences
    description: One row per occurrence of any role, with its event's label and its length.
    columns:
      - name: label
        description: The event's label. It is missing only if the occurrence has no event.
        data_tests: [not_null]

  - name: stg_signatures
    description: One row per event that has a signature, with its size and its leading template.

  - name: stg_daily_sources
    description: One row per UTC day and source, with its messages and how many were alarms.

  - name: stg_incidents
    description: One row per incident, with its root, its time down and its time to clear.
