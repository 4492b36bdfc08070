"""The spool: every message that was ever read, once, in immutable pieces by day.

Two rules say what is the same. Files are known by their bytes (`matching`), so a file that is
rotated, compressed, copied or added to stays one *entry*, read the way it first was. Records are
known by what they say (`settling`), so one that several entries hold is shown by one of them.
"""

from .pieces import PIECE_SCHEMA
from .spool import Piece, Spool

__all__ = ["PIECE_SCHEMA", "Piece", "Spool"]
