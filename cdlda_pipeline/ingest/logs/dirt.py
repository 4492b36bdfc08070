"""The lines that begin no record: continuations, headers, blanks and rejects."""

import re
from collections import defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..batch import Entries, Role
from ..lines import MAX_LINE_BYTES
from ..stamps import MONTH
from .captures import SECTION_END, SECTION_START, is_known_header

_MOST_SECTION_LINES = 500
_LOOKED_AT = 300  # characters of a line
_MNEMONIC = r"%[A-Z][\w-]*-[\dFACEWNID]-\w|%*\d*[A-Z][\w-]*/\d/\w"
_UPTIME = re.compile(
    r"(?:<\d+>)?(?:\d+: +)*(?:[\w.-]+: +)??(?:\d+: +)?"
    r"(?:[*.]?(?:\d+:\d\d:\d\d(?:\.\d+)?|(?:\d+[ywdh]){2,3}) ?: |\[ *\d+\.\d+\] |[%*]\d+\.\d+ )"
)
_NO_TIME = re.compile(rf"<\d{{1,3}}>\d - |(?:<\d+>)?(?:\S{{1,60}} +){{0,4}}(?:{_MNEMONIC})")
_LIKE_A_RECORD = re.compile(rf"<\d{{1,3}}>|[*.]?{MONTH} +\d|\d{{4}}-\d\d|\{{\"")
_LIKE_A_CONTINUATION = re.compile(
    r"""[\s"})\]]|Traceback |Caused by|During handling |The above exception |Call Trace|\.\.\. \d"""
    r"|-(?:Traceback|Process)=|[\w.$]*(?:Error|Exception)\b|at [\w.$]+\("
)
_OPEN_ENDS = ("--", ":", ",", "\\", "{", "[", "(")


class Sorter:
    """Gives a role to each line that begins no record, from the lines before it."""

    def __init__(self) -> None:
        self._section_lines = 0  # that may still follow
        self._is_capture = False

    def sort(self, lines: pa.Array, roles: np.ndarray, entries: Entries) -> Entries:
        """Fill in `roles` where they are unreadable, and join continuations to their records."""
        loose = np.flatnonzero(roles != Role.MESSAGE)
        trimmed = pc.ascii_rtrim_whitespace(lines.take(loose))
        is_blank = pc.equal(trimmed, "").to_numpy(zero_copy_only=False)
        is_blank = is_blank & (roles[loose] == Role.UNREADABLE)
        roles[loose[is_blank]] = Role.BLANK
        loose, texts = loose[~is_blank], trimmed.filter(~is_blank).to_pylist()
        owners = entries.rows.searchsorted(loose) - 1
        joined: dict[int, list[str]] = defaultdict(list)
        last_owner, last, is_open, size = -1, Role.HEADER, False, 0
        for row, owner, line in zip(loose.tolist(), owners.tolist(), texts, strict=True):
            if owner != last_owner:
                last_owner, last, size, self._section_lines = owner, Role.MESSAGE, 0, 0
                is_open = self._is_capture or _is_open(lines[row - 1].as_py())
            is_open = is_open and roles[row - 1] != Role.BLANK
            role = self._role(line[:_LOOKED_AT], Role(roles[row]), last, is_open)
            size += len(line)
            if role == Role.CONTINUATION and size > MAX_LINE_BYTES:
                role = Role.ORPHAN
            if role == Role.CONTINUATION:
                joined[owner].append(line)
            roles[row] = last = role
        return _join(entries, joined) if joined else entries

    def _role(self, line: str, given: Role, last: Role, is_open: bool) -> Role:
        if given in (Role.TOO_LONG, Role.CUT_OFF):
            return given
        if not line.strip("\ufeff\x1a\x0c"):
            return Role.BLANK
        if SECTION_START.match(line):
            self._section_lines, self._is_capture = _MOST_SECTION_LINES, True
            return Role.HEADER
        if SECTION_END.match(line):
            self._section_lines, self._is_capture = 0, True
            return Role.HEADER
        if is_known_header(line):
            return Role.HEADER
        if fault := _fault(line, given):
            self._section_lines = 0
            return fault
        if self._section_lines:
            self._section_lines -= 1
            return Role.HEADER
        if _LIKE_A_RECORD.match(line) or not (is_open or _LIKE_A_CONTINUATION.match(line)):
            return Role.UNREADABLE
        if last in (Role.MESSAGE, Role.CONTINUATION):
            return Role.CONTINUATION
        return Role.UNREADABLE if last in (Role.HEADER, Role.UNREADABLE) else Role.ORPHAN


def _is_open(line: str) -> bool:
    return line.rstrip().endswith(_OPEN_ENDS)


def _fault(line: str, given: Role) -> Role | None:
    """Why a line that is clearly a record of its own cannot be used."""
    if given != Role.UNREADABLE:
        return given
    if _UPTIME.match(line):
        return Role.UPTIME
    if _NO_TIME.match(line) and not re.search(r"\d:\d\d:\d\d|\d{9}", line.partition("%")[0]):
        return Role.NO_TIME
    return None


def _join(entries: Entries, joined: dict[int, list[str]]) -> Entries:
    texts = entries.fields["text"].combine_chunks()
    owners = np.fromiter(joined, np.int64)
    firsts = texts.take(owners).to_pylist()
    whole = ["\n".join([first, *rest]) for first, rest in zip(firsts, joined.values(), strict=True)]
    is_owner = np.zeros(len(texts), bool)
    is_owner[owners] = True
    return entries.with_field("text", pc.replace_with_mask(texts, is_owner, pa.array(whole)))
