cdlda:
  target: warehouse
  outputs:
    warehouse:
      type: duckdb
      path: "{{ env_var('CDLDA_WAREHOUSE') }}"
      threads: 1
      keep_open: false # the file is renamed into place as soon as dbt is done
      settings:
        TimeZone: UTC
