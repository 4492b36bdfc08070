"""Bring the spool up to date with the files that a home watches."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..ingest import find_files
from ..ingest.files import FoundPath, NoSuchFileError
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
    named = {file: file for file in files if not isinstance(file, FoundPath)}
    return [named.get(file, file) for file in dict.fromkeys(files)]


def unread_bytes(home: Home, files: Sequence[Path], settings: Settings) -> int:
    """About how many bytes on disk `read_files` would have to read."""
    return sum(Spool(home.spool_path).pending(files, settings.input).values())


def read_files(home: Home, files: Sequence[Path], settings: Settings) -> None:
    """Read what is new in these files."""
    spool = Spool(home.spool_path)
    if files and (unread := spool.pending(files, settings.input)):
        with task("Reading", sum(unread.values())) as advance:
            spool.sync(files, settings.input, advance)


def read_watched(home: Home, inputs: Sequence[str], settings: Settings) -> None:
    """Read what is new in remembered inputs. If files are refused, take in the others, then raise.

    Nobody may be there to mend a stray file before the others rotate away.
    """
    files = files_present(inputs)
    try:
        read_files(home, files, settings)
    except InputError:
        read_each(Spool(home.spool_path), files, settings)
        raise


def read_each(spool: Spool, files: Sequence[Path], settings: Settings) -> dict[Path, str]:
    """Read the files one by one, and say why some are refused."""
    refused = {}
    for file in spool.pending(files, settings.input):
        try:
            spool.sync([file], settings.input)
        except InputError as error:
            refused[file] = str(error)
    return refused
