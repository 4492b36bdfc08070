"""A file that grows by the second adds a segment each time. Small ones are joined as they come.

Segments of about one size are joined when there are `_FAN` of them. So a day has a few dozen small
ones at most, and a row is rewritten only a few times.
"""

from dataclasses import replace

from .index import Entry, Segment
from .pieces import Pieces

_FAN = 8
_TINY_ROWS = 4096  # rewriting so many takes no longer than making a file
_FULL_ROWS = _FAN**7  # 2 million; joining larger ones would hold a sync up for many seconds


def joined(before: Entry, entry: Entry, pieces: Pieces) -> Entry:
    """The entry with fewer segments. Days that have not grown keep theirs, and so their digest."""
    segments = list(entry.segments)
    for key, own in entry.by_key.items():
        if len(own) > 1 and _rows(own) > _rows(before.by_key.get(key, [])):
            closed = [segment for segment in own if not segment.is_open]
            while (count := _to_join(closed)) > 1:
                parts, whole = closed[-count:], pieces.join(closed[-count:])
                segments[segments.index(parts[0])] = whole
                segments = [segment for segment in segments if segment not in parts]
                closed[-count:] = [whole]
    return replace(entry, segments=tuple(segments))


def _to_join(segments: list[Segment]) -> int:
    """How many of the last."""
    if len(segments) < 2 or _rows(segments[-2:]) <= _TINY_ROWS:
        return min(len(segments), 2)
    limit = _FAN
    while limit <= segments[-1].rows and limit < _FULL_ROWS:
        limit *= _FAN
    larger = (n for n, segment in enumerate(reversed(segments)) if segment.rows >= limit)
    count = next(larger, len(segments))
    return count if count >= _FAN else 0


def _rows(segments: list[Segment]) -> int:
    return sum(segment.rows for segment in segments)
