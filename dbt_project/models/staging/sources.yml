# `asset_key` names the Dagster asset that computes the table, which joins the two lineages.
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
        config: { meta: { dagster: { asset_key: [templated_messages] } } }
        description: One row per UTC day, source and kind of message.
