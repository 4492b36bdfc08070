"""Words for severity, on syslog's scale from 0 (emergency) to 7 (debug)."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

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
FACILITY = (
    "(?i:kern|kernel|user|mail|daemon|auth|authpriv|syslog|cron|lpr|news|uucp|ftp|local0|system0)"
)
# These say how severe a record is in a field for that, and may mean anything in a text.
_FIELD_WORDS = (
    "emer",
    "alrt aler",
    "disaster 紧急 kritisch critique",
    "erro errs high 重要",
    "average medium 次要 提示",
    "noti low",
    "normal",
    "dbug verbose",
)
_LEVELS = SEVERITIES | {str(level): level for level in range(8)}
_LEVELS |= {word: level for level, words in enumerate(_FIELD_WORDS) for word in words.split()}


def read_severities(words: pa.Array, own: Mapping[str, int] | None = None) -> np.ndarray:
    """The level of each word or digit, or `NO_SEVERITY`. A format's `own` words go first."""
    levels = _LEVELS | dict(own or {})
    encoded = words.fill_null("").dictionary_encode()
    plain = (word.lower().removesuffix(".0") for word in encoded.dictionary.to_pylist())
    found = [levels.get(word, NO_SEVERITY) for word in plain]
    return np.array(found, np.int8).take(encoded.indices.to_numpy())


def severity_column(levels: np.ndarray) -> pa.Array:
    """The levels, with nulls for `NO_SEVERITY`."""
    return pa.array(levels.astype(np.int8), mask=levels < 0)
