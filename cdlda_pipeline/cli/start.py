"""What a run sets going before its own imports, which take seconds and keep only one core busy."""

import atexit
import gc
import os
from contextlib import AbstractContextManager

from ..beside import helper
from ..cores import CORES

_FOR_CHECKS_AND_PLOTS = ("great_expectations", "matplotlib.figure")
_FIRST_CHECK = "cdlda_pipeline.quality.validation:warm_up"


def collect_less_garbage() -> None:
    """Dagster, dbt and Great Expectations make millions of objects that live to the end.

    Searching them all for garbage, again and again and once more at exit, takes a quarter of a
    short run.
    """
    gc.set_threshold(2000, 10, 1000)
    atexit.register(gc.freeze)


def keep_blas_to_one_thread() -> None:
    """Our own threads and helpers fill the cores, and those of BLAS would spin beside them."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def run_helper() -> AbstractContextManager[None]:
    """The helper for a run's checks and plots, if there is a core for it."""
    return helper(_FOR_CHECKS_AND_PLOTS if CORES > 1 else (), then=_FIRST_CHECK)
