name: cdlda
profile: cdlda

flags:
  send_anonymous_usage_stats: false

models:
  cdlda:
    staging:
      +materialized: view
      +schema: staging
    marts:
      +materialized: table
