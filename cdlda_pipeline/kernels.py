"""How numba kernels are compiled, cached and spread over the cores."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, register_jitable

from .cores import CORES
from .kernel_cache import KernelCache, cache_folder

_Function = TypeVar("_Function", bound=Callable[..., object])
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

CELLS_WORTH_A_THREAD = 50_000  # of a matrix; with fewer, threads only wait for the GIL

# A lazy kernel's array. The interpreter gets a memoryview, which it indexes faster.
Items = Any
# A lazy kernel's helper. Compiled, it counts no references, which halves the time.
INLINED: Any = {"_nrt": False, "forceinline": True}
inlined = register_jitable(**INLINED)
_LARGE_ITEMS = 2_500_000
_LOADING_SHARE = 0.05  # of the time to compile a kernel, that it takes to load it from the cache
_always_compiled: bool | None = None  # the tests try both ways


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, without the GIL, and keep it in the user's cache folder."""
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    compiled._cache = KernelCache(function)
    return cast(_Function, compiled)


def lazy_kernel(function: _Function) -> _Function:
    """A kernel that is interpreted until its first argument is large, or it has taken a second.

    Until then the interpreter is done sooner than the compiler would be, and a small file is
    answered at once. One that was compiled before is due much sooner.
    """
    compiled, is_due, seconds = kernel(function), False, 0.0
    is_cached = cache(lambda: cache_folder(function).is_dir())

    @wraps(function)
    def call(*arguments: Any) -> object:
        nonlocal is_due, seconds
        work = max(len(arguments[0]) / _LARGE_ITEMS, seconds)
        is_due = is_due or work > 1 or (work > _LOADING_SHARE and is_cached())
        if is_due if _always_compiled is None else _always_compiled:
            return compiled(*arguments)
        start = time.thread_time()
        result = function(*(a.data if isinstance(a, np.ndarray) else a for a in arguments))
        seconds += time.thread_time() - start
        return result

    return cast(_Function, call)


def unsigned(index: int) -> int:
    """An index that is not negative. Compiled, it spares the test for one that counts back."""
    return index


@overload(unsigned, strict=False, jit_options=INLINED)
def _compiled_unsigned(index: Any) -> Callable[[Any], Any]:
    return lambda index: np.uintp(index)


def on_all_cores(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """Map in threads, keeping the order. This pays for work that releases the GIL."""
    items = list(items)
    if len(items) < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(CORES) as pool:
        return list(pool.map(work, items))


def on_cores_for_cells(
    work: Callable[[_Item], _Result], items: Iterable[_Item], cells: int
) -> list[_Result]:
    """`on_all_cores`, if each item goes over enough cells of a matrix for a thread to pay."""
    return on_all_cores(work, items) if cells > CELLS_WORTH_A_THREAD else list(map(work, items))


def in_pairs(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Map two items at a time, where each uses all cores for only a part of its work."""
    with ThreadPoolExecutor(min(CORES, 2)) as pool:
        yield from pool.map(work, items)
