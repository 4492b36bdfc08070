cdlda:
  target: warehouse
  outputs:
    warehouse:
      type: duckdb
      path: "{{ env_var('CDLDA_WAREHOUSE') }}"
      threads: 1
      settings:
        TimeZone: UTC
