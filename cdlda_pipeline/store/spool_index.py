"""What the spool remembers. It is one JSON file, so one rename commits a whole change."""

import json
import os
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

from pydantic import TypeAdapter

from ..errors import InputError
from .spool_identity import Fingerprint


@dataclass(frozen=True)
class StoredPiece:
    """A Parquet file with one content's messages of one kind and day, or with its rejects."""

    kind: str
    day: date | None  # None for rejects
    file_id: int
    rows: int
    digest: str

    @property
    def name(self) -> str:
        """Its path within the spool's folder of pieces."""
        return f"{self.day or 'rejects'}/{self.kind}-{self.digest}.parquet"


@dataclass
class Tally:
    """What became of a file's lines. A record is a row; it may stand for several messages."""

    lines: int = 0
    records: int = 0
    messages: int = 0
    rejected: int = 0
    continuation_lines: int = 0
    header_lines: int = 0
    blank_lines: int = 0


@dataclass(frozen=True)
class Entry:
    """One content that was read. It stays when its file is gone."""

    file: str  # where it was last seen
    content: Fingerprint
    settings: str  # a fingerprint of those it was read with
    file_id: int
    landmarks: tuple[int, ...]  # hashes of the 1st, 2nd, 4th, 8th, ... record
    tally: Tally
    notes: tuple[str, ...]
    pieces: tuple[StoredPiece, ...]
    pruned_before: date = date.min

    @property
    def last_day(self) -> date:
        """The last day that it still has messages of."""
        return max((piece.day for piece in self.pieces if piece.day), default=date.min)

    @property
    def pruned(self) -> int:
        """How many of its records were pruned."""
        return self.tally.records - sum(piece.rows for piece in self.pieces if piece.day)

    def prune(self, before: date) -> "Entry":
        """Without the earlier days. Days that the file has yet to reach are not affected."""
        kept = tuple(piece for piece in self.pieces if not piece.day or piece.day >= before)
        horizon = min(before, self.last_day + timedelta(days=1))
        return replace(self, pieces=kept, pruned_before=max(self.pruned_before, horizon))


@dataclass(frozen=True)
class Sighting:
    """A file on disk whose content is held, under its name or another."""

    stat: tuple[int, ...]
    settings: str
    content: Fingerprint


@dataclass(frozen=True)
class Index:
    """The contents that are held, and the files that need no new look while they do not change."""

    entries: tuple[Entry, ...] = ()
    sightings: dict[str, Sighting] = field(default_factory=dict)


_INDEX = TypeAdapter(Index)


def load_index(path: Path) -> Index:
    """An absent index is an empty one."""
    try:
        return _INDEX.validate_python(json.loads(path.read_bytes()))
    except FileNotFoundError:
        return Index()
    except ValueError:
        raise InputError(f"{path} is damaged. Restore it, or start with a new home.") from None


def save_index(index: Index, path: Path) -> None:
    """Replace the index at once. The caller holds the spool's lock."""
    temporary = path.with_suffix(".tmp")
    with temporary.open("w") as file:
        file.write(json.dumps(_INDEX.dump_python(index), default=str))
        file.flush()
        os.fsync(file.fileno())
    temporary.replace(path)
