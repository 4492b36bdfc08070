"""A model becomes events, their signatures and their occurrences."""

from .findings import Findings
from .identity import match_signatures
from .methods import find_occurrences
from .recognition import recognize

__all__ = ["Findings", "find_occurrences", "match_signatures", "recognize"]
