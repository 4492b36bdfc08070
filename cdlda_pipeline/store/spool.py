"""The spool: every message that was ever read, once, in immutable pieces by day."""

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa
from filelock import FileLock

from ..settings.input import InputSettings
from .spool_index import Tally, load_index, save_index
from .spool_pieces import PARTIAL
from .spool_sync import FileRotatedError, changed_files, updated_index


@dataclass(frozen=True)
class Piece:
    """One content's messages of one kind and day, as Parquet: `MESSAGE_SCHEMA` and `file_id`."""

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

    def sync(
        self,
        files: Sequence[Path],
        settings: InputSettings,
        progress: Callable[[int], None] | None = None,
    ) -> None:
        """Take in what is new in these files: all of it or, if anything fails, none."""
        with self._lock():
            try:
                self._update(files, settings, progress)
            except FileRotatedError:
                self._update(files, settings, progress)
            finally:
                self._remove_partial_pieces()

    def pending(self, files: Sequence[Path], settings: InputSettings) -> list[Path]:
        """The files that `sync` would look into. This opens none."""
        return changed_files(load_index(self._index), files, settings)

    def days(self) -> dict[date, list[Piece]]:
        """The pieces of each UTC day, in an order that depends on content alone."""
        days = defaultdict(list)
        for entry in load_index(self._index).entries:
            for piece in entry.pieces:
                if piece.day:
                    path = self._pieces / piece.name
                    days[piece.day].append(
                        Piece(path, piece.file_id, piece.kind, piece.rows, piece.digest)
                    )
        return dict(sorted(days.items()))

    def files(self) -> pd.DataFrame:
        """One row per content, with what became of its lines. `pruned` is a part of `records`."""
        tallies = dict.fromkeys((field.name for field in fields(Tally)), "int64")
        texts = pd.ArrowDtype(pa.list_(pa.string()))
        types = {"file_id": "int64", "file": "str", **tallies, "notes": texts, "pruned": "int64"}
        rows = [
            {
                "file_id": entry.file_id,
                "file": os.fsencode(entry.file).decode(errors="replace"),
                **asdict(entry.tally),
                "notes": list(entry.notes),
                "pruned": entry.pruned,
            }
            for entry in load_index(self._index).entries
        ]
        table = pd.DataFrame(rows, columns=list(types)).astype(types)
        return table.sort_values(["file", "file_id"], ignore_index=True)

    def reject_paths(self) -> list[Path]:
        """Parquet files of `REJECT_SCHEMA` and `file_id`."""
        entries = load_index(self._index).entries
        return [self._pieces / p.name for entry in entries for p in entry.pieces if not p.day]

    def prune(self, before: date) -> None:
        """Forget earlier days, even if the files that held them grow or are read again."""
        with self._lock():
            index = load_index(self._index)
            entries = tuple(entry.prune(before) for entry in index.entries)
            save_index(replace(index, entries=entries), self._index)

    def sweep(self, keep: Collection[Path]) -> None:
        """Delete the pieces that are superseded or pruned, but for those to keep."""
        with self._lock():
            entries = load_index(self._index).entries
            # By name, so that a path through a link or from before a move counts too.
            wanted = {piece.name for entry in entries for piece in entry.pieces}
            wanted |= {f"{path.parent.name}/{path.name}" for path in keep}
            self._remove_partial_pieces()
            for day in list(self._pieces.glob("*/")):
                for path in list(day.iterdir()):
                    if f"{day.name}/{path.name}" not in wanted:
                        path.unlink()
                if not any(day.iterdir()):
                    day.rmdir()

    def _update(
        self, files: Sequence[Path], settings: InputSettings, progress: Callable[[int], None] | None
    ) -> None:
        index = load_index(self._index)
        if changed := changed_files(index, files, settings):
            save_index(updated_index(index, changed, settings, self._pieces, progress), self._index)

    def _lock(self) -> FileLock:
        self._pieces.mkdir(parents=True, exist_ok=True)
        return FileLock(self._folder / "lock")

    def _remove_partial_pieces(self) -> None:
        for path in self._pieces.glob(PARTIAL):
            path.unlink()
