"""Compiled kernels are kept in the user's cache folder, named for all that went into them.

numba's own cache lies beside the source, overlooks a change in what a kernel calls, and fails for
good on a file that a full disk cut short. This one is only ever a saving, never a cause of failure.
"""

import hashlib
import inspect
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from numba.core import caching
from platformdirs import user_cache_path

_OPTIONS_FILE = Path(__file__).with_name("kernels.py")


class KernelCache(caching.NullCache):
    """One kernel's cache. It looks at no file until the kernel is first called."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled kernel for these types, or None if it has to be compiled."""
        try:
            return self._files.load_overload(sig, target_context)
        except Exception:  # noqa: BLE001 - damaged bytes can make unpickling raise anything
            shutil.rmtree(cache_folder(self._function), ignore_errors=True)
            return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Keep a compiled kernel, if there is room and the right to."""
        with suppress(OSError):
            self._files.save_overload(sig, cres)

    @cached_property
    def _files(self) -> caching.FunctionCache:
        return _Files(self._function)


def cache_folder(function: Callable[..., object]) -> Path:
    """Where this kernel is kept. Equal source gives an equal name, wherever it is installed."""
    config: Any = numba.config  # its settings are made at run time
    root = Path(config.CACHE_DIR) if config.CACHE_DIR else user_cache_path("cdlda") / "numba"
    digest = hashlib.sha256(_OPTIONS_FILE.read_bytes())
    for part in _ingredients(function, set()):
        digest.update(part)
    return root / f"{function.__name__}-{digest.hexdigest()[:16]}"


def _ingredients(value: Any, seen: set[FunctionType]) -> Iterator[bytes]:
    """The source of a function and of those it calls, and the constants that they freeze."""
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        with suppress(OSError):  # a frozen module of Python's own has no file
            yield Path(inspect.getfile(value)).read_bytes()
        for name in _names(value.__code__):
            yield from _ingredients(value.__globals__.get(name), seen)
    elif isinstance(value, np.ndarray | np.generic):
        yield value.tobytes()
    elif isinstance(value, tuple):
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, int | float | str | bytes):
        yield repr(value).encode()


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


class _Locator(caching.UserProvidedCacheLocator):
    def __init__(self, function: Callable[..., object], file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno
        self._cache_path = os.fspath(cache_folder(function))

    @classmethod
    def from_function(cls, function: Callable[..., object], file: str) -> "_Locator":
        return cls(function, file)


class _Layout(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012 - as in numba's class


class _Files(caching.FunctionCache):
    _impl_class = _Layout
