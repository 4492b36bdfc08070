"""Write simulated messages as raw syslog and alarm files, millions of lines a second."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .phrases import Phrase

_VARIABLE = re.compile(r"\{(\w+)\}")
_KINDS = ("ip", "port", "n", "hex")
_VALUES_PER_KIND = 1 << 16
_MOST_VARIABLES = 5


class LogWriter:
    """Every third source has traditional headers; the others have ISO 8601 ones."""

    def __init__(self, sources: Sequence[str], phrases: Sequence[Phrase], seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._values = pa.array([*self._variable_values(), ""])
        self._is_alarm = np.array([not phrase.text for phrase in phrases])
        self._is_traditional = np.unique(sources, return_inverse=True)[1] % 3 == 0
        # A line is its time and then literal, variable, literal, ..., padded with empty ones.
        literals = np.full((_MOST_VARIABLES + 1, len(phrases)), "", dtype=object)
        self._kinds = np.full((_MOST_VARIABLES, len(phrases)), len(_KINDS))
        for index, (source, phrase) in enumerate(zip(sources, phrases, strict=True)):
            gap = " " if phrase.text else ","
            parts = _VARIABLE.split(f"{gap}{source}{gap}{phrase.template}\n")
            literals[: len(parts[::2]), index] = parts[::2]
            self._kinds[: len(parts) // 2, index] = [_KINDS.index(kind) for kind in parts[1::2]]
        self._literals = [pa.array(row, pa.string()) for row in literals]

    def write(
        self, folder: Path, day: pd.Timestamp, seconds: np.ndarray, types: np.ndarray, append: bool
    ) -> None:
        """Write messages, given by their second of the day and their type, to the day's files."""
        distinct, position = np.unique(seconds, return_inverse=True)
        clocks = [f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in distinct.tolist()]
        date, month_day = f"{day:%Y-%m-%d}", f"{day.month_name()[:3]} {day.day:2}"
        iso = [f"{date}T{clock}+00:00" for clock in clocks]
        stamps = pa.array(iso + [f"{month_day} {clock}" for clock in clocks], pa.string())
        alarm = self._is_alarm[types]
        position += len(clocks) * (self._is_traditional[types] & ~alarm)
        for name, rows, head in (
            (f"syslog-{date}.log", ~alarm, b""),
            (f"alarms-{date}.csv", alarm, b"timestamp,source,alarm\n"),
        ):
            with (folder / name).open("ab" if append else "wb") as file:
                file.write(b"" if append else head)
                file.write(self._lines(stamps.take(position[rows]), types[rows]))

    def _lines(self, stamps: pa.Array, types: np.ndarray) -> pa.Buffer | bytes:
        if not len(types):
            return b""
        parts = [stamps, self._literals[0].take(types)]
        for kinds, literals in zip(self._kinds, self._literals[1:], strict=True):
            draw = self._random.integers(_VALUES_PER_KIND, size=len(types))
            chosen = np.minimum(kinds[types] * _VALUES_PER_KIND + draw, len(self._values) - 1)
            parts += [self._values.take(chosen), literals.take(types)]
        _, offsets, data = pc.binary_join_element_wise(*parts, "").buffers()
        return data[: int(np.frombuffer(offsets, np.int32)[len(types)])]

    def _variable_values(self) -> list[str]:
        drawn = self._random.integers(1 << 32, size=_VALUES_PER_KIND).tolist()
        return [
            *(f"10.{x >> 16 & 255}.{x >> 8 & 255}.{x & 255}" for x in drawn),
            *(f"GigabitEthernet0/{x % 4}/{x // 4 % 48}" for x in drawn),
            *(str(x % 10 ** (1 + x % 7 % 5)) for x in drawn),
            *(f"0x{x:08x}" for x in drawn),
        ]
