"""A stage's output is a folder named for everything that it was computed from.

If the folder is there, it is whole and up to date. That one rule decides all reuse.
"""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic_core import to_json

from .arrays import load_arrays, save_arrays
from .atomic import writing

_LIBRARY = Path(__file__).parents[1]
_SMALL_BYTES = 100_000


def fingerprint(*parts: object) -> str:
    """A digest of values, which may be settings, dates and paths."""
    return hashlib.sha256(to_json(parts)).hexdigest()[:16]


@cache
def code_version(*patterns: str) -> str:
    """A digest of these globs' source, so that no upgrade can leave an old result in use."""
    files = sorted({file for pattern in patterns for file in _source_files(pattern)})
    return fingerprint([file.read_text("utf-8") for file in files])


def _source_files(pattern: str) -> list[Path]:
    if files := list(_LIBRARY.glob(pattern)):
        return files
    raise LookupError(f"No source file matches {pattern}, so a change there would go unseen.")


@dataclass(frozen=True)
class Parts:
    """What a stage gives, by name: tables, sets of arrays, and facts, which are single values.

    `files` writes into the output's folder what would be too large to hold in memory.
    """

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    array_sets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    files: Callable[[Path], None] | None = None

    def table(self, table: str) -> pd.DataFrame:
        """One of its tables, numbered from 0 as a stored one is."""
        return self.tables[table].reset_index(drop=True)

    def arrays(self, name: str, *, keep: bool = False) -> Mapping[str, Any]:
        """One of its sets of arrays."""
        return self.array_sets[name]

    def fact(self, name: str) -> Any:
        """One of its facts."""
        return self.facts[name]

    def save(self, folder: Path) -> None:
        """Write what `Output` reads."""
        for name, table in self.tables.items():
            rows = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
            pq.write_table(rows, folder / f"{name}.parquet", compression="zstd")
        for name, arrays in self.array_sets.items():
            save_arrays(folder / f"{name}.npz", **arrays)
        if self.facts:
            (folder / "facts.json").write_bytes(to_json(self.facts))
        if self.files:
            self.files(folder)


@dataclass(frozen=True, eq=False)
class Output:
    """A stage's `Parts` on disk. Reading it computes it if need be, and what it is made of."""

    folder: Path
    version: str
    compute: Callable[[], Parts]
    _kept: dict[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def exists(self) -> bool:
        """Whether it can be reused."""
        return self.folder.is_dir()

    def build(self) -> Path:
        """The folder, written now unless it exists."""
        if not self.exists:
            with writing(self.folder) as temporary:
                temporary.mkdir()
                self.compute().save(temporary)
        return self.folder

    def path(self, table: str) -> Path:
        """The file of one of its tables."""
        return self.build() / f"{table}.parquet"

    def table(self, table: str) -> pd.DataFrame:
        """One of its tables."""
        return gather_tables([self], table)

    def rows(self, table: str) -> pa.Table:
        """One of its tables, without the cost of making a frame."""
        stat = (path := self.path(table)).stat()
        is_small = stat.st_size <= _SMALL_BYTES
        return _read_recent(path, stat.st_ino, stat.st_mtime_ns) if is_small else _read(path)

    def arrays(self, name: str, *, keep: bool = False) -> Mapping[str, Any]:
        """One of its sets of arrays. With `keep` it stays in memory, to be read again."""
        arrays = self._kept.get(name) or load_arrays(self.build() / f"{name}.npz")
        if keep:
            self._kept[name] = arrays
        return arrays

    def fact(self, name: str) -> Any:
        """One of the single values that it holds."""
        if "facts.json" not in self._kept:
            self._kept["facts.json"] = json.loads((self.build() / "facts.json").read_bytes())
        return self._kept["facts.json"][name]


def _read(path: Path) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False)


@lru_cache(maxsize=8)
def _read_recent(path: Path, *_identity: int) -> pa.Table:
    """A day's tables are read again for each of its neighbours."""
    return _read(path)


def gather_tables(outputs: Sequence[Output], table: str) -> pd.DataFrame:
    """The same table of several outputs, one after the other."""
    tables = [output.rows(table) for output in outputs]
    return pa.concat_tables(tables, promote_options="permissive").to_pandas(use_threads=False)
