"""A new warehouse is built aside and takes the old one's place in a single rename.

Until then readers see the previous results, and every file that those need. Only afterwards is
anything swept away.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import duckdb
from pydantic import BaseModel

from .atomic import move_into_place, remove, remove_abandoned
from .check_log import blocking_failures
from .days import Days
from .dbt import project_version
from .failure import RunError
from .folder import Home, duckdb_config
from .labels import read_labels
from .outputs import code_version, fingerprint
from .warehouse import apply_labels, load_checks
from .window import Window


class Publication(BaseModel, frozen=True):
    """What a warehouse was built from: its days' digests, and the paths in the home it keeps."""

    content: str
    labels: str
    days: dict[date, str]
    paths: list[str]

    @property
    def version(self) -> str:
        """Changes with anything that the warehouse holds."""
        return fingerprint(self.content, self.labels)


def publication_of(window: Window) -> Publication:
    """What publishing this window would record."""
    home, days = window.home, window.days
    files = [piece.path for day in window.held for piece in days.pieces[day]]
    files += days.spool.reject_paths()
    paths = [str(path.relative_to(home.path)) for path in files]
    content = fingerprint(
        (window.results.version, paths, days.spool.files().to_json(), window.settings),
        (home.path, code_version("warehouse"), project_version()),
    )
    return Publication(
        content=content,
        labels=fingerprint(read_labels(home)),
        days={day: days.digest(day) for day in window.held},
        paths=paths + [str(output.folder.relative_to(home.path)) for output in window.outputs()],
    )


def published(home: Home) -> Publication | None:
    """What the published warehouse records, or None if there is none that can be read."""
    if not home.warehouse_path.exists():
        return None
    try:
        with home.connect() as connection:
            [(record,)] = connection.execute("from state.publication").fetchall()
    except (duckdb.IOException, duckdb.CatalogException):
        return None
    return Publication.model_validate_json(record)


def is_published(window: Window) -> bool:
    """Whether the warehouse already holds this window's results, with today's labels."""
    current = published(window.home)
    return current is not None and current.version == publication_of(window).version


@contextmanager
def staging(home: Home) -> Iterator[Path]:
    """The right to write a warehouse, and the path to build it at."""
    with home.lock("warehouse"):
        remove(home.staging_path)
        home.staging_path.mkdir()
        try:
            # Under its final name: DuckDB names a database for its file, and dbt's views use that.
            yield home.staging_path / home.warehouse_path.name
        finally:
            remove(home.staging_path)


def stamp(connection: duckdb.DuckDBPyConnection, home: Home, publication: Publication) -> None:
    """Apply the operator's labels to a staged warehouse, and record what it was built from."""
    labels = read_labels(home)
    apply_labels(connection, labels)
    record = publication.model_copy(update={"labels": fingerprint(labels)}).model_dump_json()
    connection.execute("create or replace table state.publication as select ? as record", [record])


def stage_relabelled(home: Home, staged: Path) -> None:
    """Stage a copy of the published warehouse with today's labels. Nothing is refitted."""
    shutil.copyfile(home.warehouse_path, staged)
    with duckdb.connect(staged, config=duckdb_config()) as connection:
        [(record,)] = connection.execute("from state.publication").fetchall()
        stamp(connection, home, Publication.model_validate_json(record))


def publish(home: Home, staged: Path) -> None:
    """Put a staged warehouse in place, with the checks' results, unless a blocking one failed."""
    if failures := blocking_failures(home):
        reasons = "; ".join(map(str, failures))
        raise RunError(f"Nothing was published, because of the {reasons}")
    with duckdb.connect(staged, config=duckdb_config()) as connection:
        load_checks(connection, home)
        connection.execute("checkpoint")
    move_into_place(staged, home.warehouse_path)


def sweep(home: Home) -> None:
    """Delete what neither the warehouse nor the home's days need, unless a step is at work."""
    with home.lock("files", wait=False) as alone:
        if not alone:
            return
        current = published(home)
        keep = {home.path / path for path in current.paths} if current else set()
        days = Days(home, home.settings)
        stages = (days.templated, days.rounded, days.change_points)
        keep |= {stage(day).folder for day in days.held() for stage in stages}
        outputs = [*home.days_path.glob("*/*"), *home.window_path.glob("*")]
        for path in set(outputs) - keep:
            remove(path)
        for folder in home.days_path.glob("*"):
            if not any(folder.iterdir()) and date.fromisoformat(folder.name) not in days.pieces:
                folder.rmdir()
        days.spool.sweep(keep)
        remove_abandoned(home.path)
