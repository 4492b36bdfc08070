"""Bring the spool up to date with the files that a home watches."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..ingest import find_files
from ..ingest.spool import Spool
from ..settings import Settings
from .folder import Home
from .progress import task


def files_present(inputs: Sequence[str]) -> list[Path]:
    """The files that remembered inputs name today. That some have rotated away is no mistake."""
    files: list[Path] = []
    for name in inputs:
        with suppress(InputError):
            files += find_files([name])
    return list(dict.fromkeys(files))


def unread_bytes(home: Home, files: Sequence[Path], settings: Settings) -> int:
    """The size on disk of those files that are new or have changed."""
    return _size_of(Spool(home.spool_path).pending(files, settings.input))


def _size_of(files: Sequence[Path]) -> int:
    size = 0
    for file in files:
        with suppress(FileNotFoundError):  # rotated away just now
            size += file.stat().st_size
    return size


def read_files(home: Home, files: Sequence[Path], settings: Settings) -> None:
    """Read what is new in these files."""
    spool = Spool(home.spool_path)
    if files and (unread := spool.pending(files, settings.input)):
        with task("Reading", _size_of(unread)) as advance:
            spool.sync(files, settings.input, advance)
