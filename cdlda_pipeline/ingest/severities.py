"""Words for severity, on syslog's scale from 0 (emergency) to 7 (debug)."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

NO_SEVERITY = -1

_WORDS = (
    "emerg emergency emergencies panic",
    "alert alerts",
    "crit critical fatal",
    "err error errors severe major",
    "warn warning warnings minor",
    "notice notification notifications",
    "info information informational cleared indeterminate",
    "debug debugging trace",
)
SEVERITIES = {word: level for level, words in enumerate(_WORDS) for word in words.split()}
_LEVELS = SEVERITIES | {str(level): level for level in range(8)}


def read_severities(words: pa.Array) -> np.ndarray:
    """The level of each word or digit, or `NO_SEVERITY`."""
    places = pc.index_in(pc.ascii_lower(words), pa.array(list(_LEVELS))).fill_null(-1)
    return np.array([*_LEVELS.values(), NO_SEVERITY])[places.to_numpy()]
