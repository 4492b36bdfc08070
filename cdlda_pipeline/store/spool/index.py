"""What the spool remembers. It is one JSON file, so one rename commits a whole change."""

import json
import os
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

from pydantic import TypeAdapter

from ...errors import InputError
from ...ingest.fingerprints import Fingerprint
from ...ingest.reading import Bookmark
from ...ingest.twins import Span

Key = tuple[str, date | None]  # a kind of message and a UTC day
REJECTS: Key = ("rejects", None)


@dataclass(frozen=True)
class Part:
    """A Parquet file. Its name is its path within the spool's folder of pieces."""

    name: str
    rows: int
    messages: int


@dataclass(frozen=True)
class Segment:
    """Some of an entry's records of one kind and day, or of its rejects, in the file's order."""

    kind: str
    day: date | None
    shown: Part | None
    hidden: Part | None  # those that another entry shows
    span: Span
    sources: tuple[str, ...] | None
    last_record: int
    arrival: int  # the latest
    is_open: bool = False  # from the bookmark on; it is read again when the file grows

    @property
    def key(self) -> Key:
        """Its kind and day."""
        return self.kind, self.day

    @property
    def parts(self) -> list[Part]:
        """Its files."""
        return [part for part in (self.shown, self.hidden) if part]

    @property
    def rows(self) -> int:
        """How many it has, shown or not."""
        return sum(part.rows for part in self.parts)


@dataclass(frozen=True)
class Tally:
    """What became of a file's lines. A record is a row; it may stand for several messages."""

    lines: int = 0
    records: int = 0
    rejected: int = 0
    continuation_lines: int = 0
    header_lines: int = 0
    blank_lines: int = 0

    def plus(self, **counts: int) -> "Tally":
        """With these added."""
        return replace(self, **{name: getattr(self, name) + n for name, n in counts.items()})


@dataclass(frozen=True)
class Entry:
    """One content that was read. It stays when its file is gone."""

    file_id: int
    file: str  # where it was last seen
    names: tuple[str, ...]  # the path it was first read as, and others whose settings it took up
    content: Fingerprint
    unheeded: str = ""  # a digest of the settings that a new path has only by a move
    settings: str = ""  # those it was read with, as JSON
    reader: str = ""  # the version of the code that read it
    year: int | None = None  # if the modification time gave it
    tally: Tally = Tally()
    notes: tuple[str, ...] = ()
    opens: int | None = None  # the times of its first and its last record
    closes: int | None = None
    segments: tuple[Segment, ...] = ()
    bookmark: Bookmark | None = None
    given_up: int = 0  # records that it no longer stores, since other entries do
    pruned_before: date = date.min
    is_gone: bool = False  # no file on disk has all of it

    @cached_property
    def by_key(self) -> dict[Key, list[Segment]]:
        """Its segments by kind and day."""
        groups = defaultdict(list)
        for segment in self.segments:
            groups[segment.key].append(segment)
        return dict(groups)

    @cached_property
    def dated(self) -> list[Segment]:
        """Its segments of messages."""
        return [segment for segment in self.segments if segment.day]

    @cached_property
    def part_names(self) -> frozenset[str]:
        """The files that it needs."""
        return frozenset(part.name for segment in self.segments for part in segment.parts)

    @cached_property
    def arrival(self) -> int:
        """The last sync that added to it."""
        return max((segment.arrival for segment in self.dated), default=0)

    @cached_property
    def as_json(self) -> str:
        """Kept, since most entries are the same from one sync to the next."""
        return json.dumps(_ENTRY.dump_python(self), default=str)

    def prune(self, before: date) -> "Entry":
        """Without the earlier days. Days that the file has yet to reach are not affected."""
        kept = tuple(each for each in self.segments if not each.day or each.day >= before)
        last_day = max((each.day for each in self.segments if each.day), default=date.min)
        horizon = min(before, last_day + timedelta(days=1))
        return replace(self, segments=kept, pruned_before=max(self.pruned_before, horizon))


@dataclass(frozen=True)
class Sighting:
    """A file on disk that needs no new look until it, a setting or the code changes."""

    stat: tuple[int, ...]
    settings: str  # a digest of all input settings, and of the code
    content: Fingerprint | None = None  # None if it is skipped
    file_id: int | None = None  # of the entry that holds it

    @property
    def size(self) -> int:
        """Its bytes on disk."""
        return self.stat[0]

    @property
    def is_left_out(self) -> bool:
        """Whether it lay in a folder, and there was no log in it."""
        return bool(self.content and self.content.size and self.file_id is None)

    def may_have_grown_to(self, stat: tuple[int, ...]) -> bool:
        """Whether this is the same file, and no shorter."""
        return bool(stat) and stat[-1] == self.stat[-1] and stat[0] >= self.size


def stat_of(path: str | Path) -> tuple[int, ...]:
    """What a `Sighting` keeps of a file. Empty for one that is gone."""
    try:
        stat = os.stat(path)
    except OSError:
        return ()
    return stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino


@dataclass(frozen=True)
class Index:
    """The contents that are held, oldest first, and the files that were seen."""

    arrival: int  # the number of the last sync
    entries: tuple[Entry, ...] = ()
    sightings: dict[str, Sighting] = field(default_factory=dict)


_ENTRY, _INDEX, _SIGHTINGS = (
    TypeAdapter(Entry),
    TypeAdapter(Index),
    TypeAdapter(dict[str, Sighting]),
)
_last_seen = (b"", Index(0))


def load_index(path: Path) -> Index:
    """An absent index is an empty one. One that has not changed is not parsed again."""
    global _last_seen
    try:
        data, (known, index) = path.read_bytes(), _last_seen
        if not data or data != known:
            index = _INDEX.validate_python(json.loads(data))
            _last_seen = data, index
    except FileNotFoundError:
        return Index(0)
    except ValueError:
        raise damaged(path) from None
    return index


def damaged(path: Path) -> InputError:
    """The error for a file of the spool that cannot be read."""
    return InputError(f"{path} is damaged. Restore it, or start with a new home.")


def save_index(index: Index, path: Path) -> None:
    """Replace the index at once. The caller holds the spool's lock."""
    global _last_seen
    entries = ", ".join(entry.as_json for entry in index.entries)
    sightings = json.dumps(_SIGHTINGS.dump_python(index.sightings))
    text = f'{{"arrival": {index.arrival}, "entries": [{entries}], "sightings": {sightings}}}'
    data, temporary = text.encode(), path.with_suffix(".tmp")
    with temporary.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    temporary.replace(path)
    _last_seen = data, index
