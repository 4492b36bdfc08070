"""The values in a Fortinet line that other vendors put in the header."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer, null_if_empty
from ..fields.pairs import pair_cells
from ..severities import read_severities
from ..stamps import NO_OFFSET

_FIELDS = {"host": "devname devid", "zone": "tz", "level": "level", "id": "logid"}


def read_keys(
    buffer: Buffer, starts: np.ndarray, ends: np.ndarray
) -> tuple[pa.Array, np.ndarray, np.ndarray, np.ndarray]:
    """The host, offset from UTC and severity of each line, and whether it is Fortinet's.

    Others begin with `date=` and `time=` too, and are read as any key=value pairs.
    """
    cells = dict.fromkeys(_FIELDS, pa.repeat("", len(starts)))
    cells |= pair_cells(buffer, starts, ends, _FIELDS)
    zones = cells["zone"].dictionary_encode()
    offsets = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])
    is_own = (
        pc.binary_length(cells["host"]).to_numpy() + pc.binary_length(cells["id"]).to_numpy()
    ) > 0
    levels = read_severities(cells["level"])
    return null_if_empty(cells["host"]), offsets[zones.indices.to_numpy()], levels, is_own


def _offset(zone: str) -> int:
    found = re.fullmatch(r"(?:UTC)?([+-])([01]?\d):?(\d\d)", zone)
    return int(f"{found[1]}1") * (int(found[2]) * 3600 + int(found[3]) * 60) if found else NO_OFFSET
