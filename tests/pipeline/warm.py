"""What every run imports and loads. The server that `command` forks from does so once."""

import gc
import tempfile
from importlib import import_module
from pathlib import Path

from cdlda_pipeline.store import Home
from tests.pipeline.homes import read_window, write_days

for name in (
    *("dbt.adapters.duckdb", "dbt.cli.main", "great_expectations", "matplotlib.figure"),
    *("cdlda_assets.launch", "cdlda_pipeline.cli.demo"),
):
    import_module(name)

with tempfile.TemporaryDirectory() as folder:  # this loads the compiled kernels
    read_window(Home(Path(folder, "home")), write_days(Path(folder, "logs"))).results.build()
gc.freeze()
