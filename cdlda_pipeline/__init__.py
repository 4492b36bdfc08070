"""Find the faults in unlabelled network logs with change points and LDA.

These names, and those in each stage package's `__all__`, are the library's public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import InputError
from .settings import Settings

if TYPE_CHECKING:
    from .api import Logs, Result, find_events, read_logs

__all__ = ["InputError", "Logs", "Result", "Settings", "find_events", "read_logs"]


def __getattr__(name: str) -> object:
    """The API is imported on first use: helper processes and most commands need none of it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".api", __name__), name)
