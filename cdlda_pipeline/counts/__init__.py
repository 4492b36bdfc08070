"""Messages become sparse counts, time bucket by message type."""

from .matrix import Counts
from .rounding import round_messages

__all__ = ["Counts", "round_messages"]
