"""Read large input in a second process, while this one loads what the run will need.

Loading Dagster takes seconds, and keeps only one core busy.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from ..cores import CORES
from ..settings import Settings
from ..store import Home
from ..store.failure import RunError
from ..store.reading import read_files, unread_bytes
from .session import dagster_layer, progress_bars

LARGE_BYTES = 200_000_000  # less is read in the time that a second process needs to start


def read_and_prepare(home: Home, files: Sequence[Path], settings: Settings) -> None:
    """Read what is new in these files."""
    if CORES == 1 or unread_bytes(home, files, settings) < LARGE_BYTES:
        _read(home, files, settings)
        return
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _watch_parent) as pool:
        # The reader inherits this. Interrupted while it starts or idles, it prints a traceback.
        with _interrupts(signal.SIG_BLOCK):
            reading = pool.submit(_read, home, files, settings)
        dagster_layer("launch")
        try:
            reading.result()
        except BrokenExecutor:
            raise RunError("The reading was killed, perhaps for lack of memory.") from None


def _read(home: Home, files: Sequence[Path], settings: Settings) -> None:
    with _interrupts(signal.SIG_UNBLOCK), progress_bars():
        read_files(home, files, settings)


@contextmanager
def _interrupts(how: int) -> Iterator[None]:
    """Hold Ctrl-C back, or let it through, for a while."""
    before = signal.pthread_sigmask(how, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _watch_parent() -> None:
    """A command that is killed leaves no reader behind."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
