"""How numba kernels are compiled, cached and spread over the cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, without the GIL, and cache it in the user's cache folder.

    Left alone, numba would write its cache beside the source, into site-packages.
    """
    config: Any = numba.config  # its settings are made at run time
    chosen = config.CACHE_DIR
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    config.CACHE_DIR = chosen or str(cache / "cdlda" / "numba")
    try:
        return cast(_Function, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # no folder is writable
        return cast(_Function, numba.njit(function, nogil=True, error_model="numpy"))
    finally:
        config.CACHE_DIR = chosen


def on_all_cores(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """Map in threads, keeping the order. This pays for work that releases the GIL."""
    with ThreadPoolExecutor(CORES) as pool:
        return list(pool.map(work, items))
