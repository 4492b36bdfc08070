"""Which files a user means, and what their names say."""

import glob
import io
import logging
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path, PosixPath
from typing import IO

from ..errors import InputError
from .content import Content, open_content
from .lines import SAMPLE_BYTES, is_binary

PARQUET_MAGIC, ZIP_MAGIC = b"PAR1", b"PK\x03\x04"

MAX_IN_MEMORY_BYTES = 1 << 30  # of a workbook, zip or Parquet file that is itself compressed

_log = logging.getLogger(__name__)

_NO_LOG = re.compile(
    r"(?:licen[cs]e|readme|copying|notice|changelog)(?:\.txt)?|(?:[bwu]tmp|lastlog|faillog)\b.*"
    r"|~\$.*|.*\.(?:md|rst|html?|pdf|jar|whl|od[pt]|docx|pptx|png|jpe?g|svg|ya?ml|toml|ini|cfg|conf|py|sh)",
    re.IGNORECASE,
)
_TWO_COLUMNS = re.compile(rb"(?:[^\s,;:]+[,;][^\s,;:]+\r?\n)+[^\n]*")
_SUFFIXES = re.compile(
    r"(?:\.(?:gz|bz2|xz|zstd?|log|txt|raw|out|old|[ct]sv|jsonl?|ndjson|parquet|xlsx|tar|tgz|zip)"
    r"|(?:^|[-_.])(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d(?:[-_T]?\d+)?)$",
    re.IGNORECASE,
)
_NO_DEVICE = re.compile(
    r"(?:messages?|syslog|logs?|logging|logfile|show[-_ ]log(?:ging)?|alarms?|events?|current"
    r"|auth|kern|daemon|debug|secure|user|local\d|\d{0,4}|\d{4}-\d\d)",
    re.IGNORECASE,
)


class NoSuchFileError(InputError):
    """A path or glob names nothing."""


class FoundPath(PosixPath):
    """A file that a folder gave, and that nobody named. It may well be no log."""


def find_files(paths: Sequence[str | Path]) -> list[Path]:
    """The files that these files, folders and globs stand for, each once, in a stable order.

    What a folder holds besides logs is left out with a warning. A file that is named is kept.
    """
    found: dict[Path, Path] = {}
    for given in paths:
        for path in _expand(os.path.expanduser(given)):
            try:
                files = list(_logs_under(path)) if path.is_dir() else [path]
            except OSError as error:
                raise InputError(f"{path} cannot be read: {error.strerror}") from None
            for file in files:
                if isinstance(found.setdefault(real := file.resolve(), file), FoundPath):
                    found[real] = found[real] if isinstance(file, FoundPath) else file
    return list(found.values())


def _expand(given: str) -> list[Path]:
    matches = [given] if os.path.exists(given) else sorted(glob.glob(given, recursive=True))
    if not matches:
        raise NoSuchFileError(f"{given}: no such file or folder")
    for match in matches:
        if not os.path.isdir(match) and not os.path.isfile(match):
            raise InputError(f"{match} is no regular file; save what it gives to a file first")
    return [Path(match) for match in matches]


def _logs_under(folder: Path) -> Iterator[Path]:
    if (folder / "home.json").exists():
        return
    for path in sorted(path for path in folder.iterdir() if not path.name.startswith(".")):
        if os.path.isdir(path):
            try:
                if not folder.resolve().is_relative_to(path.resolve()):  # a link back up never ends
                    yield from _logs_under(path)
            except OSError as error:  # such as lost+found
                _log.warning("Left out %r: %s.", str(path), error.strerror)
        elif reason := why_no_log(path):
            _log.warning("Left out %r: %s.", str(path), reason)
        else:
            yield FoundPath(path)


def why_no_log(path: Path) -> str | None:
    """What tells at a glance that a file is no log, if anything."""
    if not path.is_file():
        return "it is no regular file"
    if _NO_LOG.fullmatch(path.name):
        return "by its name it is no log"
    try:
        with open_content(path) as content:
            sample = content.read(SAMPLE_BYTES)
    except InputError:
        return None  # it may be a log, so the reading is to refuse it, and it alone
    if sample.startswith((PARQUET_MAGIC, ZIP_MAGIC)) or _is_tar(sample) or content.damaged:
        return None
    if path.suffix.lower() != ".xlsx" and is_binary(sample):
        return "it is not text"
    if _TWO_COLUMNS.fullmatch(sample) and not re.search(rb"(?i)time|date|\d{10}", sample[:200]):
        return "it is a table of two columns and no time, such as a topology"
    return None


def _is_tar(sample: bytes) -> bool:
    return sample[257:262] == b"ustar" and b"\0" in sample[:257]


def is_bundle(sample: bytes, path: Path) -> bool:
    """Whether the file, which begins so, is a tar archive, or a zip archive that is no workbook."""
    if not sample.startswith(ZIP_MAGIC):
        return _is_tar(sample)
    try:
        with open_content(path) as content, zipfile.ZipFile(seekable(content)) as archive:
            return not any(name.startswith("xl/") for name in archive.namelist())
    except (zipfile.BadZipFile, OSError, UnicodeError, NotImplementedError, OverflowError):
        raise InputError("it is a zip archive or a workbook, and cut off or damaged") from None


def seekable(content: Content) -> IO[bytes]:
    """The whole content, for a format whose index is at its end."""
    if not content.is_compressed:
        return content.file
    whole = io.BytesIO()
    while piece := content.read(1 << 24):
        if whole.write(piece) and whole.tell() > MAX_IN_MEMORY_BYTES:
            raise InputError(
                f"it unpacks to more than the limit of {MAX_IN_MEMORY_BYTES >> 30} GiB"
            )
    return whole


def source_of(path: Path) -> str:
    """The source of lines that name none: the file's name or, if that is generic, its folder's."""
    name = _stem(path.name)
    folders = (folder.name for folder in path.absolute().parents)
    if not _NO_DEVICE.fullmatch(name):
        return _printable(name)
    return _printable(next((f for f in folders if not _NO_DEVICE.fullmatch(_stem(f))), path.name))


def _stem(name: str) -> str:
    """A name without the endings of format, compression and rotation."""
    while True:
        if address := re.match(r"\d+(?:\.\d+){3}(?=$|[-_.])", name):
            return address[0]
        shorter = re.sub(r"\.\d{1,3}$", "", _SUFFIXES.sub("", name))
        if shorter == name:
            return name
        name = shorter


def _printable(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")
