"""What the words and the severity of a message type say about it."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_TROUBLE = re.compile(
    r"\w*down|fail\w*|err|errors?|exception|fault\w*|los[st]|dead|crash\w*|panic|kill\w*"
    r"|critical|fatal|timeout|expired|unreachable|unavailable|flap\w*|abort\w*|refused|exceeded"
    r"|reset|restart\w*|reboot\w*|raised|removed|cannot|unable"
)
_RECOVERY = re.compile(
    r"(adj|nbr|link|if)?up|cleared|restored?|recover\w*|resumed?|established|inserted|ready|full"
)
_ALARM_CLEAR = re.compile(r"(?i)(?<=alarm).?clear(?!ed)|clear$")  # elsewhere, it is a command
_NAMES_BOTH = {"updown"}
_RESTART = {"restart", "restarted", "reboot", "rebooted", "coldstart"}
_ERROR, _INFORMATIONAL = 3, 6


@dataclass(frozen=True)
class Meaning:
    """Per message type: its source's number, its template's words, and what they tell of.

    `trouble` counts the words for it. `informational` and `severe` follow the logged severity.
    """

    source: np.ndarray
    words: np.ndarray
    trouble: np.ndarray
    recovery: np.ndarray
    restart: np.ndarray
    informational: np.ndarray
    severe: np.ndarray


def read_meaning(types: pd.DataFrame) -> Meaning:
    """Severity counts only where the log uses more than the informational levels."""
    template, templates = pd.factorize(types["template"])
    words = np.empty(len(templates), object)
    trouble, recovery = np.zeros(len(templates), int), np.zeros(len(templates), bool)
    for index, text in enumerate(templates):
        text = _ALARM_CLEAR.sub(" cleared ", text)
        found = [w for word in _WORD.findall(text) if (w := word.lower()) not in _NAMES_BOTH]
        bad = [i for i, word in enumerate(found) if _TROUBLE.fullmatch(word)]
        good = [i for i, word in enumerate(found) if _RECOVERY.fullmatch(word)]
        # "From down to up" and "loss of signal cleared" end on what holds now.
        recovery[index] = max(good, default=-1) > max(bad, default=-1)
        trouble[index] = 0 if recovery[index] else len({found[i] for i in bad})
        words[index] = frozenset(found)
    severity = types["severity"].to_numpy()
    graded = ((severity >= 0) & (severity < _INFORMATIONAL)).any()
    return Meaning(
        pd.factorize(types["source"])[0],
        words[template],
        trouble[template],
        recovery[template],
        np.array([bool(each & _RESTART) for each in words], bool)[template],
        graded & (severity >= _INFORMATIONAL),
        (severity >= 0) & (severity <= _ERROR),
    )
