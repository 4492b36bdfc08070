"""A file's bytes, decompressed."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import zstandard

from ..errors import InputError

# What reading raises where an archive is cut off or damaged.
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zstandard.ZstdError)

_ZSTD_STEP = 1 << 10  # small, since zstd can grow what it is fed 30,000-fold


class _ZstdFrames(io.RawIOBase):
    """All frames of a zstd file. The library's own reader is silent when the last is cut off."""

    def __init__(self, file: BinaryIO) -> None:
        self._pieces = self._decompress(file)
        self._piece = memoryview(b"")

    @staticmethod
    def _decompress(file: BinaryIO) -> Iterator[bytes]:
        frame = zstandard.ZstdDecompressor().decompressobj()
        while packed := (frame.eof and frame.unused_data) or file.read(_ZSTD_STEP):
            if frame.eof:
                frame = zstandard.ZstdDecompressor().decompressobj()
            if piece := frame.decompress(packed):
                yield piece
        if not frame.eof:
            raise EOFError("the last frame is incomplete")

    def readable(self) -> bool:
        return True

    def readinto(self, target: memoryview) -> int:  # type: ignore[override]
        self._piece = self._piece or memoryview(next(self._pieces, b""))
        size = min(len(target), len(self._piece))
        target[:size], self._piece = self._piece[:size], self._piece[size:]
        return size


class Content:
    """A decompressed stream that ends quietly at damage, and keeps all that came before it."""

    def __init__(self, file: io.BufferedReader) -> None:
        self.file = file
        self.damaged = False
        self._stream = _decompressed(file)
        self.is_compressed = self._stream is not file

    def read(self, size: int) -> bytes:
        """The next `size` bytes, or all that are left."""
        if not self.is_compressed:
            return self.file.read(size)
        pieces = []
        try:
            while size and not self.damaged and (piece := self._stream.read1(size)):
                pieces.append(piece)
                size -= len(piece)
        except _DAMAGE:
            self.damaged = True
        return b"".join(pieces)


def _decompressed(file: io.BufferedReader) -> io.BufferedIOBase:
    magic = file.peek(10)[:10]
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", magic):
        return bz2.BZ2File(file)
    if magic.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(file)
    if re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", magic):
        return io.BufferedReader(_ZstdFrames(file))
    return file


@contextmanager
def open_content(path: str | Path) -> Iterator[Content]:
    """Open a plain, gzip, bzip2, xz or zstd file, known by its first bytes."""
    try:
        file = open(path, "rb")  # noqa: SIM115 (only a failure to open is the user's mistake)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    with file:
        yield Content(file)
