"""The spool as the rest of the program sees it."""

import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...ingest.reading import SKIPPED, Progress
from ...ingest.twins import ALWAYS, Span
from ...settings.input import InputSettings
from ..atomic import locked
from .index import REJECTS, Entry, Index, Tally, load_index, save_index
from .matching import rotated_files
from .pieces import PARTIAL, PIECE_SCHEMA, Pieces
from .sync import FileRotatedError, Sync, changed_files, id_for

_TRIES = 3  # logrotate renames, compresses and deletes, one after the other
_FILE_COLUMNS = {
    "file_id": "int64",
    "file": "str",
    **dict.fromkeys(("lines", "records", "messages", "rejected"), "int64"),
    **dict.fromkeys(("continuation_lines", "header_lines", "blank_lines"), "int64"),
    "notes": pd.ArrowDtype(pa.list_(pa.string())),
    "pruned": "int64",
    "duplicates": "int64",
}


@dataclass(frozen=True)
class Piece:
    """Some of one content's messages of one kind and day, as Parquet of `PIECE_SCHEMA`."""

    path: Path
    file_id: int
    kind: str
    rows: int
    digest: str  # equal digests mean equal data


class Spool:
    """An index of files by content, and their records.

    Writers take turns. Readers need no lock: they see the state before a change or after it.
    """

    def __init__(self, folder: str | Path) -> None:
        self._folder = Path(folder).absolute()
        self._index = self._folder / "index.json"
        self._pieces = self._folder / "pieces"
        self._fixed: Index | None = None

    def snapshot(self) -> "Spool":
        """The same, but its days, files and rejects stay as they are, whoever syncs meanwhile."""
        fixed = Spool(self._folder)
        fixed._fixed = load_index(self._index)
        return fixed

    def sync(
        self, files: Sequence[Path], settings: InputSettings, progress: Progress = None
    ) -> None:
        """Take in what is new in these files: all of it or, if anything fails, none."""
        for tries_left in reversed(range(_TRIES)):
            try:
                with self._changing() as pieces:
                    index = load_index(self._index)
                    changed = list(changed_files(index, files, settings))
                    if changed := changed + rotated_files(index, files, changed):
                        sync = Sync(index, settings, pieces, progress)
                        save_index(sync.take_in(changed), self._index)
                return
            except FileRotatedError:
                if not tries_left:
                    raise

    def pending(self, files: Sequence[Path], settings: InputSettings) -> dict[Path, int]:
        """The files that `sync` would look into, with their unread bytes. This opens none."""
        return changed_files(load_index(self._index), files, settings)

    @property
    def arrival(self) -> int:
        """The number of the last sync that changed anything; 0 before the first."""
        return load_index(self._index).arrival

    def since(self, arrival: int) -> tuple[pa.Table, int]:
        """The messages that came after this `arrival`, by any process, and the one to ask next.

        Each record is given once. One that is read again, or turns up in another file, is not new.
        A last line is held back until it has its line end.
        """
        with self._lock():
            index = load_index(self._index)
            segments = (s for e in index.entries if e.arrival > arrival for s in e.dated)
            parts = [each.shown for each in segments if each.shown and each.arrival > arrival]
            later = Span(arrival + 1, ALWAYS.last)
            rows = Pieces(self._pieces).read(parts, PIECE_SCHEMA.names, "arrival", later)
        order = [(column, "ascending") for column in ("timestamp", "file_id", "record")]
        return rows.filter(pc.field("arrival") > arrival).sort_by(order), index.arrival

    def days(self) -> dict[date, list[Piece]]:
        """The pieces of each UTC day. Those of one file and kind come in the file's order."""
        days = defaultdict(list)
        for entry in sorted(self._shown().entries, key=lambda entry: entry.file_id):
            for each in entry.segments:
                if each.day and each.shown:
                    path = self._pieces / each.shown.name
                    digest = path.stem.rpartition("-")[2]
                    days[each.day].append(
                        Piece(path, entry.file_id, each.kind, each.shown.rows, digest)
                    )
        return dict(sorted(days.items()))

    def files(self) -> pd.DataFrame:
        """One row per content, with what became of its lines, and one per skipped file."""
        index = self._shown()
        rows = [_file_row(entry) for entry in index.entries]
        rows += [
            {"file_id": id_for(file), "file": file, "notes": [SKIPPED], **asdict(Tally())}
            | {"messages": 0, "pruned": 0, "duplicates": 0}
            for file, seen in index.sightings.items()
            if not seen.content and not seen.file_id
        ]
        for row in rows:
            row["file"] = os.fsencode(str(row["file"])).decode(errors="replace")
        table = pd.DataFrame(rows, columns=list(_FILE_COLUMNS)).astype(_FILE_COLUMNS)
        return table.sort_values(["file", "file_id"], ignore_index=True)

    def reject_paths(self) -> list[Path]:
        """Parquet files of `REJECT_SCHEMA` and `file_id`."""
        segments = (s for e in self._shown().entries for s in e.by_key.get(REJECTS, ()))
        return [self._pieces / part.name for segment in segments for part in segment.parts]

    def prune(self, before: date) -> None:
        """Forget earlier days, even if the files that held them grow or are read again."""
        with self._lock():
            index = load_index(self._index)
            entries = tuple(entry.prune(before) for entry in index.entries)
            save_index(replace(index, entries=entries), self._index)

    def sweep(self, keep: Collection[Path]) -> None:
        """Delete the pieces that are superseded or pruned, but for those to keep."""
        with self._changing():
            # By name, so that a path through a link or from before a move counts too.
            wanted = {f"{path.parent.name}/{path.name}" for path in keep}
            wanted.update(*(entry.part_names for entry in load_index(self._index).entries))
            for day in list(self._pieces.glob("*/")):
                for name in os.listdir(day):
                    if f"{day.name}/{name}" not in wanted:
                        (day / name).unlink()
                if not any(day.iterdir()):
                    day.rmdir()

    @contextmanager
    def _changing(self) -> Iterator[Pieces]:
        """The right to write. Pieces that are made meanwhile stay only if the index names them."""
        with self._lock():
            pieces = Pieces(self._pieces)
            try:
                yield pieces
            finally:
                for path in self._pieces.glob(PARTIAL):
                    path.unlink()
                unused = set(pieces.made)
                for entry in load_index(self._index).entries if unused else ():
                    unused -= unused & entry.part_names
                for name in unused:
                    (self._pieces / name).unlink()

    def _shown(self) -> Index:
        return self._fixed or load_index(self._index)

    def _lock(self) -> AbstractContextManager[bool]:
        self._pieces.mkdir(parents=True, exist_ok=True)
        return locked(self._folder / "lock")


def _file_row(entry: Entry) -> dict[str, object]:
    return {
        "file_id": entry.file_id,
        "file": entry.file,
        **asdict(entry.tally),
        "messages": sum(each.shown.messages for each in entry.dated if each.shown),
        "notes": list(entry.notes),
        "pruned": entry.tally.records - entry.given_up - sum(each.rows for each in entry.dated),
        "duplicates": entry.given_up + sum(each.hidden.rows for each in entry.dated if each.hidden),
    }
