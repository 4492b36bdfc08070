"""What every run imports. The server that `command` forks from imports it once."""

import dagster_duckdb  # noqa: F401
import dbt.adapters.duckdb
import dbt.cli.main  # noqa: F401
import great_expectations  # noqa: F401
import matplotlib.figure  # noqa: F401

import cdlda_pipeline.cli.demo  # noqa: F401
