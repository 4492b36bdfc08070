"""What the words and the severity of each message type say about it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conditions.states import read_state

_ERROR, _INFORMATIONAL = 3, 6  # syslog's severities


@dataclass(frozen=True)
class Meaning:
    """Per message type: its source's number, and whether its words tell of `trouble`.

    `informational` and `severe` follow the logged severity.
    """

    source: np.ndarray
    trouble: np.ndarray
    informational: np.ndarray
    severe: np.ndarray


def read_meaning(types: pd.DataFrame) -> Meaning:
    """Severity counts only where the log uses more than the informational levels."""
    template, templates = pd.factorize(types["template"])
    trouble = np.array([read_state(text).troubled for text in templates], bool)
    severity = types["severity"].to_numpy()
    graded = ((severity >= 0) & (severity < _INFORMATIONAL)).any()
    return Meaning(
        pd.factorize(types["source"])[0],
        trouble[template],
        graded & (severity >= _INFORMATIONAL),
        (severity >= 0) & (severity <= _ERROR),
    )
