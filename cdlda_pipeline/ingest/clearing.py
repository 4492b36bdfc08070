"""What an alarm's row says of its end: a clear time, a duration or a state."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .stamps import SECOND, STAMP, Form

CLEARED_MARK = " (cleared)"  # after the name, in a row that reports the end of an alarm

_OVER_WORDS = """cleared clear resolved recovered recovery restored closed ok normal inactive ended
    ceased 已清除 清除 已恢复 恢复"""
_OVER = pa.array(_OVER_WORDS.split())
_STANDING = pa.array(["firing", "pending", "active", "suppressed", "unprocessed"])
_OVER_WITH_MORE = r"^(cleared|resolved)\b|[ ,&/]cleared$"  # as in "Acknowledged & Cleared"
_UNIT_SECONDS = {"y": 365 * 86_400, "M": 30 * 86_400, "w": 7 * 86_400, "d": 86_400}
_UNIT_SECONDS |= {"h": 3600, "m": 60, "s": 1}
_AMOUNT = re.compile(r"(\d{1,12}(?:\.\d+)?) ?(ms\b|mo|M\b|(?i:[ywdhms]))[A-Za-z()]*[, ]*")
_CLOCK = re.compile(r"(\d{1,6}):(\d\d):(\d\d(?:\.\d+)?)")
_LONGEST_SECONDS = 50 * 365 * 86_400


def says_over(words: pa.Array) -> np.ndarray:
    """Which of these states or severities say that an alarm is over."""
    encoded = words.dictionary_encode()
    plain = pc.utf8_lower(encoded.dictionary)
    is_over = pc.or_(pc.is_in(plain, _OVER), pc.match_substring_regex(plain, _OVER_WITH_MORE))
    is_over = pc.and_not(is_over, pc.match_substring(plain, "not "))
    return is_over.take(encoded.indices).to_numpy(zero_copy_only=False)


def says_standing(words: pa.Array) -> np.ndarray:
    """Which of these states say that an alert goes on."""
    return pc.is_in(words, _STANDING).to_numpy(zero_copy_only=False)


def read_durations(texts: pa.Array, unit_seconds: float) -> np.ndarray:
    """Stamps for `90`, `1h 2m`, `00:01:30` and the like. A bare number is in the unit given."""
    encoded = texts.dictionary_encode()
    seconds = np.array([_seconds(text, unit_seconds) for text in encoded.dictionary.to_pylist()])
    seconds = seconds.take(encoded.indices.to_numpy())
    stamps = np.zeros(len(texts), STAMP)
    stamps["micros"] = seconds.clip(0, _LONGEST_SECONDS) * SECOND
    stamps["form"] = np.where((seconds >= 0) & (seconds < _LONGEST_SECONDS), Form.LASTED, Form.NONE)
    return stamps


def _seconds(text: str, unit_seconds: float) -> float:
    if re.fullmatch(r"\d{1,15}(\.\d+)?", text):
        return float(text) * unit_seconds
    at, total = 0, 0.0
    while amount := _AMOUNT.match(text, at):
        at, unit = amount.end(), amount[2]
        unit = "M" if unit in ("mo", "M") else unit.lower()
        total += float(amount[1]) * _UNIT_SECONDS.get(unit, 0.001)
    if clock := _CLOCK.fullmatch(text, at):
        return total + int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])
    return total if text and at == len(text) else -1


def pack_stamps(stamps: np.ndarray) -> pa.Array:
    """Stamps as a column that travels with an entry's other fields; null where there is none."""
    present = pa.py_buffer(np.packbits(stamps["form"] != Form.NONE, bitorder="little"))
    offsets = np.arange(len(stamps) + 1, dtype=np.int32) * STAMP.itemsize
    buffers = [present, pa.py_buffer(offsets), pa.py_buffer(stamps.tobytes())]
    return pa.Array.from_buffers(pa.binary(), len(stamps), buffers)


def unpack_stamps(column: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """The rows of a packed column that hold a stamp, and those stamps."""
    rows = np.flatnonzero(column.is_valid().to_numpy(zero_copy_only=False))
    return rows, np.frombuffer(column.take(rows).buffers()[2], STAMP, len(rows)).copy()
