"""Bring the spool up to date with the files that a home watches."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..ingest import find_files
from ..ingest.files import NoSuchFileError
from ..settings import Settings
from .folder import Home
from .progress import task
from .spool import Spool

_log = logging.getLogger(__name__)


def files_present(inputs: Sequence[str]) -> list[Path]:
    """The files that remembered inputs name today. That some have rotated away is no mistake."""
    files: list[Path] = []
    for name in inputs:
        try:
            with suppress(NoSuchFileError):
                files += find_files([name])
        except InputError as error:
            _log.warning("Left out %r: %r.", name, str(error))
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


def read_watched(home: Home, inputs: Sequence[str], settings: Settings) -> None:
    """Read what is new in remembered inputs. If files are refused, take in the others, then raise.

    Nobody may be there to mend a stray file before the others rotate away.
    """
    files, spool = files_present(inputs), Spool(home.spool_path)
    try:
        read_files(home, files, settings)
    except InputError:
        for file in spool.pending(files, settings.input):
            with suppress(InputError):
                spool.sync([file], settings.input)
        raise
