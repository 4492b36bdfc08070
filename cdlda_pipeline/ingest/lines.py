"""A file's content as blocks of whole lines in clean UTF-8."""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from .buffer import Buffer
from .codepages import WESTERN, likely_code_pages
from .content import Content
from .formats import CATALOGUE
from .formats.entries import Framed
from .framing import Cutter
from .records import WARNING

BLOCK_BYTES = 8 << 20
SAMPLE_BYTES = 64 << 10
MAX_LINE_BYTES = 1 << 20  # a longer line is rejected
HOPELESS_LINE_BYTES = 32 << 20  # a longer line stops the run

_SAMPLED_WHOLE_BYTES = 1 << 20
_MOST = 0.6
_SAMPLE_STRIDE = 16 << 10
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_AS_WESTERN = "cdlda-western"  # what decoding does with a stray byte
codecs.register_error(
    _AS_WESTERN,
    lambda e: (e.object[e.start : e.end].decode(WESTERN, "replace"), e.end),  # type: ignore[attr-defined]
)
_STRAY = re.compile("[\udc80-\udcff]")
_NULS = re.compile(rb"\0+")
_NUL_BEFORE_RECORD = re.compile(rb"(?<=[^\n])\0(?=[^\n\0]{0,60}\d:\d\d:\d\d)")
_CONTROL = re.compile(rb"[\x01-\x07\x0e-\x1a\x1c-\x1e]")


@dataclass(frozen=True)
class Block:
    """Whole lines, each ended by a line feed."""

    data: bytes
    ends: np.ndarray  # where each line feed is
    numbers: np.ndarray  # each line's number in the file
    cut_off: bool = False  # the last line is where a damaged archive ends
    notes: tuple[str, ...] = ()
    folded_lines: int = 0  # of the file, which a framer made part of these

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each line begins."""
        return np.concatenate([[0], self.ends + 1])[:-1]

    def split_at(self, seams: np.ndarray) -> "Block":
        """With a line feed before each of these places. Both parts keep the line's number."""
        data = np.insert(np.frombuffer(self.data, np.uint8), seams, ord("\n")).tobytes()
        rows = self.ends.searchsorted(seams)
        numbers = np.insert(self.numbers, rows, self.numbers[rows])
        note = "Lines in which a record follows a cut-off one were read as two."
        ends = Buffer(data).line_feeds()
        return replace(self, data=data, ends=ends, numbers=numbers, notes=(*self.notes, note))


def find_encoding(sample: bytes, setting: str | None) -> str:
    """A byte-order mark decides, then the setting, then the zero bytes of unmarked UTF-16."""
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    if setting:
        return codecs.lookup(setting).name
    even, odd = sample[0:2000:2], sample[1:2000:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return "utf-8"


def is_binary(sample: bytes, encoding: str | None = None) -> bool:
    """Whether a file that begins so is no text. A log may hold a few runs of NULs."""
    if find_encoding(sample, encoding) != "utf-8":
        return False
    odd = len(_CONTROL.findall(sample)) + len(_NULS.findall(sample)) - sample.count(b"\n")
    return odd > 4 + 0.03 * (len(sample) - sample.count(0))


def has_plain_line_feeds(sample: bytes, encoding: str | None) -> bool:
    """Whether each byte 10 of a file that begins so ends a line, and nothing else does."""
    is_wide = find_encoding(sample, encoding).startswith(("utf-16", "utf-32"))
    return not is_wide and sample.count(b"\r") <= 10 * sample.count(b"\n")


def read_blocks(
    content: Content, encoding: str | None, starts_record: Callable[[bytes], object]
) -> Iterator[Block]:
    """Cut the content into blocks. Each begins a record, so that none is split between two."""
    rest, first = b"", 1
    for piece, is_last in _utf8_pieces(content, encoding):
        if b"\0" in piece:
            piece = _NULS.sub(b"\0", piece)
        cut = len(piece) if is_last else _last_record(piece, starts_record)
        is_in_mid_line = not cut and (cut := _last_after_nul(piece)) > 0
        if not cut and not is_last:
            rest += piece
            if len(rest) > HOPELESS_LINE_BYTES:
                raise InputError(
                    f"line {first + rest.count(10)} is longer than {HOPELESS_LINE_BYTES >> 20} MiB,"
                    f" and the limit for a line is {MAX_LINE_BYTES >> 20} MiB. Is this a log?"
                )
            continue
        data, rest = b"".join([rest, memoryview(piece)[:cut]]), piece[cut:]
        block = _block(data, first, cut_off=is_last and content.damaged)
        first = int(block.numbers[-1]) + (not is_in_mid_line)
        yield block


def find_cutter(sample: bytes, encoding: str | None) -> Cutter | None:
    """What makes lines of the records of a file that begins so, if they are not lines."""
    sample = _Recoder(sample, encoding)(sample).removeprefix(codecs.BOM_UTF8)
    cutters = (entry.framer(sample) for entry in CATALOGUE if isinstance(entry, Framed))
    return next(filter(None, cutters), None)


def framed_blocks(content: Content, encoding: str | None, cutter: Cutter) -> Iterator[Block]:
    """Blocks with a line for each record, under the number of the line on which it began."""
    rest, first, counted = b"", 1, 0
    for piece, is_last in _utf8_pieces(content, encoding):
        data = (rest + piece).removeprefix(codecs.BOM_UTF8).replace(b"\0", b" ")
        cut_off = is_last and content.damaged
        lines, origins, used = cutter(data, is_last and not cut_off)
        if cut_off:
            lines, origins = (
                lines + data[used:].replace(b"\n", b" ") + b" ",
                np.append(origins, used),
            )
        if len(rest := data[used:]) > HOPELESS_LINE_BYTES:
            raise InputError(
                f"the record at line {first} is longer than the limit of "
                f"{HOPELESS_LINE_BYTES >> 20} MiB. Export it as JSON Lines, or in parts."
            )
        line_feeds = Buffer(data).line_feeds()
        numbers = first + line_feeds.searchsorted(origins)
        last = first + len(line_feeds) - data.endswith(b"\n") if is_last else counted
        first += int(line_feeds.searchsorted(used))
        if len(numbers) or is_last:
            last = max(last, int(numbers.max(initial=0)))
            folded = last - counted - np.count_nonzero(np.diff(numbers, prepend=counted))
            lines, notes = _valid_utf8(lines + b"\n" * cut_off)
            ends = Buffer(lines).line_feeds()[: len(numbers)]
            yield Block(lines, ends, numbers, cut_off, notes, int(folded))
            counted = last


def sample_blocks(content: Content, encoding: str | None) -> Iterator[Block]:
    """Lines from all along the content, its first and last among them, under wrong numbers."""
    lines, size, is_first = [], 0, True
    for piece, is_last in _utf8_pieces(content, encoding):
        start = 0 if is_first else piece.find(b"\n") + 1
        end = len(piece) if is_last else piece.rfind(b"\n") + 1
        stride = _SAMPLE_STRIDE * (len(piece) > _SAMPLED_WHOLE_BYTES)
        lines.append(b"".join(_some_lines(piece, start, end, stride)))
        size, is_first = size + len(lines[-1]), False
        if is_last or size > BLOCK_BYTES:
            yield _block(b"".join(lines), 1, cut_off=False)
            lines, size = [], 0


def _some_lines(data: bytes, start: int, end: int, stride: int) -> Iterator[bytes]:
    """A line in every `stride` bytes, and all the last ones."""
    while stride and (following := data.find(b"\n", start + stride, end - stride) + 1):
        yield data[start : data.index(b"\n", start) + 1]
        start = following
    yield data[start:end]


def first_lines(sample: bytes, encoding: str | None, most: int) -> Block:
    """The first lines of a file that begins with `sample`."""
    lines = _Recoder(sample, encoding)(sample).split(b"\n", most)[:most]
    return _block(b"\n".join(lines), 1, cut_off=False)


class _Recoder:
    """Turns a file's pieces into UTF-8 with line feeds."""

    def __init__(self, sample: bytes, setting: str | None) -> None:
        self._encoding = find_encoding(sample, setting)
        self._decoder = codecs.getincrementaldecoder(self._encoding)("replace")
        text = sample[:SAMPLE_BYTES].decode(self._encoding, "replace")
        self._ends_with_cr = text.count("\r") > 10 * text.count("\n")

    def __call__(self, piece: bytes) -> bytes:
        if self._encoding != "utf-8":
            piece = self._decoder.decode(piece).encode()
        if self._ends_with_cr:
            piece = piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return piece


def _utf8_pieces(content: Content, setting: str | None) -> Iterator[tuple[bytes, bool]]:
    piece = content.read(BLOCK_BYTES)
    recode = _Recoder(piece, setting)
    while piece:
        following = content.read(BLOCK_BYTES)
        yield recode(piece), not following
        piece = following


def _last_record(data: bytes, starts_record: Callable[[bytes], object]) -> int:
    """Where the last record begins, or else the last, unfinished line."""
    whole = end = data.rfind(b"\n") + 1
    while whole - end < MAX_LINE_BYTES and (start := data.rfind(b"\n", 0, max(end - 1, 0)) + 1):
        if starts_record(data[start:end]):
            return start
        end = start
    return whole


def _last_after_nul(data: bytes) -> int:
    """Where the last record begins, if NULs stand in the place of line feeds; else 0."""
    found = _NUL_BEFORE_RECORD.finditer(data, max(len(data) - MAX_LINE_BYTES, 0))
    return max((nul.end() for nul in found), default=0)


def _block(data: bytes, first: int, cut_off: bool) -> Block:
    if cut_off and data.endswith(b"\n"):
        data += b"\n"  # an empty line stands for the damage
    data = data.removeprefix(codecs.BOM_UTF8)
    data, notes = _valid_utf8(data if data.endswith(b"\n") else data + b"\n")
    if b"\0" not in data:
        ends = Buffer(data).line_feeds()
        return Block(data, ends, np.arange(first, first + len(ends)), cut_off, notes)
    # A crash leaves half a line, NULs and the next record: two lines with one number.
    data = _NUL_BEFORE_RECORD.sub(b"\n\0\0", _NULS.sub(b"\0", data))
    is_second = np.array([line.startswith(b"\0\0") for line in data.split(b"\n")[:-1]])
    data = re.sub(rb"(?m)^\0+", b"", data).replace(b"\0", b" ")
    return Block(data, Buffer(data).line_feeds(), first - 1 + np.cumsum(~is_second), cut_off, notes)


def _valid_utf8(data: bytes) -> tuple[bytes, tuple[str, ...]]:
    """Also with plain spaces for no-break ones, which text gets by being pasted."""
    if data.isascii():
        return data, ()
    notes: tuple[str, ...] = ()
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text, (used, *others) = _from_legacy(data)
        note = f"Bytes that are not UTF-8 were read as {used.replace(WESTERN, 'Windows-1252')}"
        notes = (f"{note}; else set input.encoding.",)
        if others:
            notes += (
                f"{WARNING}its text may also be in {' or '.join(others)}; set input.encoding.",
            )
    return text.replace("\xa0", " ").replace("\u202f", " ").encode(), notes


def _from_legacy(data: bytes) -> tuple[str, list[str]]:
    """The text, and its code pages. A collector's file may have some lines in UTF-8 besides."""
    high = np.flatnonzero(np.frombuffer(data, np.uint8) > 127)
    ends = np.append(Buffer(data).line_feeds(), len(data))
    rows, starts = np.unique(ends.searchsorted(high)), np.append(0, ends + 1)
    wide = [data[start:end] for start, end in zip(starts[rows], ends[rows], strict=True)]
    strays = [line for line in wide if _STRAY.search(line.decode(errors="surrogateescape"))]
    pages = likely_code_pages(b"\n".join(strays))
    if pages[0] == WESTERN:
        return data.decode(errors=_AS_WESTERN), pages
    # A few words in a code page may be valid UTF-8 by chance.
    legacy = set(wide if len(strays) > _MOST * len(wide) else strays)
    lines = data.split(b"\n")
    texts = (line.decode(pages[0] if line in legacy else "utf-8", "replace") for line in lines)
    return "\n".join(texts), pages
