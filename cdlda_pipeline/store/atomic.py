"""Writes that are whole or absent whenever the process dies, and locks that die with it."""

import fcntl
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def writing(target: Path) -> Iterator[Path]:
    """Give a temporary name for a file or folder, which takes the target's place on success."""
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = _temporary_beside(target)
    try:
        yield temporary
        move_into_place(temporary, target)
    finally:
        remove(temporary)


def move_into_place(written: Path, target: Path) -> None:
    """Rename, once the content is on the disk. A folder that another process put there stays."""
    is_folder = written.is_dir()
    for file in filter(Path.is_file, written.iterdir()) if is_folder else [written]:
        with file.open("rb") as content:
            os.fsync(content.fileno())
    try:
        written.replace(target)
    except OSError:
        if not (is_folder and target.is_dir()):
            raise


def write_text(target: Path, text: str) -> None:
    """Replace a small file, unless it already holds this text."""
    if not target.exists() or target.read_bytes() != text.encode():
        with writing(target) as temporary:
            temporary.write_bytes(text.encode())


def remove_abandoned(folder: Path) -> None:
    """Delete what killed writers left here. A recent file may be a live one's, so it stays."""
    for temporary in folder.glob(".*.tmp"):
        with suppress(FileNotFoundError):
            if time.time() - temporary.stat().st_mtime > 3600:
                remove(temporary)


def remove(path: Path) -> None:
    """Delete a file or a folder. Half a folder is never left under its own name."""
    if path.is_dir():
        shutil.rmtree(path.rename(_temporary_beside(path)))
    else:
        path.unlink(missing_ok=True)


@contextmanager
def locked(path: Path, *, shared: bool = False, wait: bool = True) -> Iterator[bool]:
    """Hold a lock on this file, and say whether it was had; only without `wait` can that fail."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_CREAT | (os.O_RDONLY if shared else os.O_RDWR), 0o666)
    mode = (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB)
    try:
        try:
            fcntl.flock(descriptor, mode)
            had = True
        except BlockingIOError:
            had = False
        yield had
    finally:
        os.close(descriptor)


def _temporary_beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
