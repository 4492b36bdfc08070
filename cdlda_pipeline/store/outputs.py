"""A stage's output is a folder named for everything that it was computed from.

If the folder is there, it is whole and up to date. That one rule decides all reuse.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic_core import to_json

from .atomic import writing

_LIBRARY = Path(__file__).parents[1]

# The source that decides what each stage writes.
_CODE = {
    "raw": ("ingest/**/*.py", "store/spool*.py"),
    "templated_messages": ("templates/**/*.py", "stages/day_shapes.py"),
    "rounded_messages": ("counts/**/*.py", "stages/day_counts.py"),
    "change_points": ("changepoints/**/*.py", "stages/days.py"),
    "template_catalog": ("templates/**/*.py", "stages/window.py"),
    "episode_corpus": ("changepoints/**/*.py", "topics/corpus.py", "stages/activity.py"),
    "lda_models": ("topics/**/*.py", "store/arrays.py"),
    "selected_model": ("topics/selection.py",),
    "event_occurrences": ("events/**/*.py", "store/identity.py", "stages/results.py"),
    "warehouse": ("stages/warehouse.py", "store/warehouse.py", "quality/**/*.py"),
}


def fingerprint(*parts: object) -> str:
    """A digest of values, which may be settings, dates and paths."""
    return hashlib.sha256(to_json(parts)).hexdigest()[:16]


@cache
def code_version(stage: str) -> str:
    """A digest of the stage's source, so that no upgrade can leave an old result in use."""
    files = sorted(file for pattern in _CODE[stage] for file in _source_files(pattern))
    return fingerprint([file.read_text("utf-8") for file in files])


def _source_files(pattern: str) -> list[Path]:
    if files := list(_LIBRARY.glob(pattern)):
        return files
    raise LookupError(f"No source file matches {pattern}, so a change there would go unseen.")


@dataclass(frozen=True)
class Output:
    """What a stage writes. Reading it computes it if need be, and likewise what it is made of."""

    folder: Path
    version: str
    write: Callable[[Path], None]

    @classmethod
    def of(
        cls, parent: Path, stage: str, write: Callable[[Path], None], *inputs: object
    ) -> "Output":
        """The output of `stage` for these inputs: upstream versions, and the settings it reads."""
        version = fingerprint(stage, code_version(stage), inputs)
        return cls(parent / f"{stage}-{version}", version, write)

    @property
    def exists(self) -> bool:
        """Whether it can be reused."""
        return self.folder.is_dir()

    def build(self) -> Path:
        """The folder, written now unless it exists."""
        if not self.exists:
            with writing(self.folder) as temporary:
                temporary.mkdir()
                self.write(temporary)
        return self.folder

    def path(self, table: str) -> Path:
        """The file of one of its tables."""
        return self.build() / f"{table}.parquet"

    def table(self, table: str) -> pd.DataFrame:
        """One of its tables."""
        with self.path(table).open("rb") as file:
            return pd.read_parquet(file)

    def fact(self, name: str) -> Any:
        """One of the single values that it holds."""
        return json.loads((self.build() / "facts.json").read_bytes())[name]


def write_tables(folder: Path, **tables: pd.DataFrame) -> None:
    """Write what `Output.table` reads."""
    for name, table in tables.items():
        table.to_parquet(folder / f"{name}.parquet", index=False, compression="zstd")


def write_facts(folder: Path, **facts: object) -> None:
    """Write what `Output.fact` reads."""
    (folder / "facts.json").write_bytes(to_json(facts))
