# For `dagster dev -w workspace.yaml` without DAGSTER_HOME. A home's own instance has its own file.
telemetry:
  enabled: false
nux:
  enabled: false
