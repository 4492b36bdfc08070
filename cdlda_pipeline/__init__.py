"""Find the faults in unlabelled network logs with change points and LDA.

These names, and those in each stage package's `__all__`, are the library's public interface.
"""

from .api import Logs, Result, find_events, read_logs
from .errors import InputError
from .settings import Settings

__all__ = ["InputError", "Logs", "Result", "Settings", "find_events", "read_logs"]
