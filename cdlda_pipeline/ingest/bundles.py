"""Tar and zip archives, unpacked within limits into a folder that is then read as any other."""

import os
import tarfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from ..errors import InputError
from .content import DAMAGE, Content, open_content
from .files import ZIP_MAGIC, is_bundle, seekable
from .records import WARNING

MAX_MEMBERS = 10_000
MAX_NESTING = 3
MAX_UNPACKED_BYTES = 4 << 30

_MOST_TAR_HEADER_BYTES = 1 << 20  # tarfile reads a long name, however long, into memory
_NO_NAME = ("/", "..", "var")  # /var/log names no device
_FAULTS = (*DAMAGE, tarfile.TarError, zipfile.BadZipFile, RuntimeError, ValueError, OverflowError)


class _Member(NamedTuple):
    name: str
    size: int
    modified: float
    stream: IO[bytes]


class _Header(tarfile.TarInfo):
    """A tar header that is strict about damage, which tarfile takes for the archive's end."""

    @classmethod
    def frombuf(cls, buf: bytes | bytearray, encoding: str, errors: str) -> "_Header":
        try:
            header = super().frombuf(buf, encoding, errors)
        except tarfile.HeaderError:
            if buf.strip(b"\0") or len(buf) < tarfile.BLOCKSIZE:
                raise EOFError("a header is cut off or damaged") from None
            raise
        if header.size < 0 or (not header.isreg() and header.size > _MOST_TAR_HEADER_BYTES):
            raise EOFError("a header is damaged")
        return header


class Unpacker:
    """Unpacks one archive, and those inside it. Links and devices are passed over."""

    def __init__(self) -> None:
        self.names: dict[Path, str] = {}  # of each file that was written, its name in the archive
        self.notes: list[str] = []
        self._members = self._bytes = 0

    def unpack(self, path: Path, folder: Path, within: tuple[str, ...] = ()) -> None:
        """What comes before any damage is kept."""
        if len(within) >= MAX_NESTING:
            raise InputError(f"its archives nest deeper than the limit of {MAX_NESTING}")
        with open_content(path) as content, open_content(path) as probe:
            is_zip = probe.read(len(ZIP_MAGIC)) == ZIP_MAGIC
            try:
                for member in self._of_zip(content) if is_zip else self._of_tar(content):
                    self._write(member, folder, (*within, member.name or "log"))
            except InputError:
                raise
            except _FAULTS:
                content.damaged = True
            if content.damaged:
                name = "/".join(within) or "the archive"
                self.notes.append(f"{WARNING}{name} is cut off or damaged; the rest of it is lost.")

    def _of_zip(self, content: Content) -> Iterator[_Member]:
        with zipfile.ZipFile(seekable(content)) as archive:
            infos = archive.infolist()
            self._count(len(infos), sum(info.file_size for info in infos))
            for info in (info for info in infos if not info.filename.endswith("/")):
                try:
                    stream = archive.open(info)
                except _FAULTS:
                    cause = "needs a password" if info.flag_bits & 1 else "cannot be unpacked"
                    self.notes.append(f"{WARNING}{info.filename} {cause}, and was left out.")
                    continue
                modified = time.mktime((*info.date_time, 0, 0, -1))
                yield _Member(info.filename, info.file_size, modified, stream)

    def _of_tar(self, content: Content) -> Iterator[_Member]:
        with tarfile.open(fileobj=content, mode="r|", tarinfo=_Header) as archive:  # type: ignore[call-overload]
            for info in archive:
                self._count(1, info.size)
                if info.isreg():
                    yield _Member(info.name, info.size, info.mtime, archive.extractfile(info))
        content.read(1 << 20)  # the checksum follows the padding

    def _count(self, members: int, size: int) -> None:
        self._members, self._bytes = self._members + members, self._bytes + size
        if self._members > MAX_MEMBERS:
            raise InputError(f"it has more than the limit of {MAX_MEMBERS:,} members; unpack it")
        if self._bytes > MAX_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB; unpack it"
            )

    def _write(self, member: _Member, folder: Path, names: tuple[str, ...]) -> None:
        """Each member gets a folder of its own, so that no name can reach another's place."""
        parts = PurePosixPath(member.name.replace("\\", "/").replace("\0", "")).parts
        if any(part.startswith((".", "__MACOSX")) and part != ".." for part in parts):
            return
        parts = tuple(part[-60:] for part in parts if part.strip("/") and part not in _NO_NAME)
        target = folder.parent.joinpath(
            f"{len(self.names):05}", folder.name, *parts[-8:] or ["log"]
        )
        self.names[target] = "/".join(names).encode(errors="replace").decode()
        self._copy(member, target)
        is_nested = False
        with suppress(InputError), open_content(target) as content:  # reading it will say why
            is_nested = is_bundle(content.read(tarfile.BLOCKSIZE), target)
        if is_nested:
            self.names[target] = ""
            self.unpack(target, target, names)

    def _copy(self, member: _Member, target: Path) -> None:
        try:
            target.parent.mkdir(parents=True)
            with target.open("wb") as file:
                for piece in self._pieces(member):
                    file.write(piece)
        except OSError as error:
            raise InputError(
                f"it cannot be unpacked into {target.parent}: {error.strerror}"
            ) from None
        with suppress(OverflowError, ValueError):
            os.utime(target, (min(max(member.modified, 0), 1 << 32),) * 2)

    def _pieces(self, member: _Member) -> Iterator[bytes]:
        try:
            while piece := member.stream.read(1 << 16):
                yield piece
        except InputError:
            raise
        except _FAULTS:
            self.notes.append(f"{WARNING}{member.name} is cut off or damaged; its end is lost.")
