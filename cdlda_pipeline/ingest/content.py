"""A file's bytes, decompressed."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import zstandard

from ..errors import InputError

# What reading raises where an archive is cut off or damaged.
DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zstandard.ZstdError)
MAX_WINDOW_BYTES = 2 << 30  # the most that `zstd --long` and `xz` ask of a reader

_ZSTD_STEP = 1 << 10  # small, since zstd can grow what it is fed 30,000-fold
_STEP = 1 << 16
_NO_ROOM = (
    "it was packed with a window that is past the limit of "
    f"{MAX_WINDOW_BYTES >> 30} GiB, or past the free memory; unpack it first"
)


def _zstd_frames(file: BinaryIO) -> Iterator[bytes]:
    """All frames of a zstd file. The library's own reader is silent when the last is cut off."""
    frame = None
    while packed := (frame and frame.eof and frame.unused_data) or file.read(_ZSTD_STEP):
        if not frame or frame.eof:
            if not (packed := packed.lstrip(b"\0")):
                frame = None
                continue
            frame = zstandard.ZstdDecompressor(max_window_size=MAX_WINDOW_BYTES).decompressobj()
        yield frame.decompress(packed)
    if frame and not frame.eof:
        raise EOFError("the last frame is incomplete")


def _streams(file: BinaryIO, begin: Callable[[], Any]) -> Iterator[bytes]:
    """All streams of an xz or bzip2 file. The library stops, silently, at padding or damage."""
    rest = b""
    while packed := rest or file.read(_STEP):
        if not (rest := packed.lstrip(b"\0")):
            continue
        stream = begin()
        yield stream.decompress(rest, _STEP)
        while not stream.eof:
            if stream.needs_input and not (packed := file.read(_STEP)):
                raise EOFError("the last stream is incomplete")
            yield stream.decompress(packed if stream.needs_input else b"", _STEP)
        rest = stream.unused_data


class _Pieces(io.RawIOBase):
    """Pieces of bytes as a stream."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = filter(None, pieces)
        self._piece = memoryview(b"")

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
        except (*DAMAGE, MemoryError) as error:
            if isinstance(error, MemoryError) or "memory" in str(error).lower():
                raise InputError(_NO_ROOM) from None
            self.damaged = True
        return b"".join(pieces)


def _decompressed(file: io.BufferedReader) -> io.BufferedIOBase:
    magic = file.peek(10)[:10]
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", magic):
        return io.BufferedReader(_Pieces(_streams(file, bz2.BZ2Decompressor)))
    if magic.startswith(b"\xfd7zXZ\x00"):
        begin = partial(lzma.LZMADecompressor, lzma.FORMAT_XZ, MAX_WINDOW_BYTES)
        return io.BufferedReader(_Pieces(_streams(file, begin)))
    if re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", magic):
        return io.BufferedReader(_Pieces(_zstd_frames(file)))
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
