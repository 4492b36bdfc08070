# `asset_key` joins dbt's lineage to Dagster's. It is the window's last asset for every table:
# building any model publishes the warehouse, so a backfill must start none early.
sources:
  - name: pipeline
    description: The result tables, which the pipeline loads into the warehouse before dbt runs.
    schema: main
    tables:
      - name: events
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per event.
      - name: event_signatures
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per event and message type.
      - name: event_occurrences
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per occurrence.
      - name: occurrence_sources
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per occurrence and source.
      - name: daily_sources
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per UTC day, source and kind of message.
      - name: families
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per family.
      - name: conditions
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per condition.
      - name: links
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per pair of neighbours.
      - name: volume
        config: { meta: { dagster: { asset_key: [event_occurrences] } } }
        description: One row per time bucket with a message.
