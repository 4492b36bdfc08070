"""A new warehouse is built aside and takes the old one's place in a single rename.

Until then readers see the previous results, and every file that those need. Only afterwards is
anything swept away.
"""

import fcntl
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

import duckdb
from pydantic import BaseModel

from .atomic import move_into_place, remove, writing
from .check_log import blocking_failures
from .failure import RunError
from .folder import Home, duckdb_config
from .labels import all_labels
from .outputs import fingerprint
from .places import plain_stand_in
from .warehouse import apply_labels, load_checks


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


@contextmanager
def staging(home: Home) -> Iterator[Path]:
    """The right to write a warehouse, and the path to build it at."""
    with home.lock("warehouse"):
        folder = plain_stand_in(home.staging_path, "staging")
        remove(folder)
        folder.mkdir()
        try:
            # Under its final name: DuckDB names a database for its file, and dbt's views use that.
            yield folder / home.warehouse_path.name
        finally:
            remove(folder)


def stamp(connection: duckdb.DuckDBPyConnection, home: Home, publication: Publication) -> None:
    """Apply the operator's labels to a staged warehouse, and record what it was built from."""
    labels = all_labels(home)
    apply_labels(connection, *labels)
    record = publication.model_copy(update={"labels": fingerprint(labels)}).model_dump_json()
    connection.execute("create or replace table state.publication as select ? as record", [record])


def stage_relabelled(home: Home, staged: Path) -> None:
    """Stage a copy of the published warehouse with today's labels. Nothing is refitted."""
    shutil.copyfile(home.warehouse_path, staged)
    with _changing(staged) as connection:
        [(record,)] = connection.execute("from state.publication").fetchall()
        stamp(connection, home, Publication.model_validate_json(record))


@contextmanager
def amending(home: Home) -> Iterator[duckdb.DuckDBPyConnection]:
    """A copy of the warehouse, which takes its place if the block ends well."""
    with staging(home) as staged:
        shutil.copyfile(home.warehouse_path, staged)
        with _changing(staged) as connection:
            connection.execute("set TimeZone = 'UTC'")
            connection.execute("set variable cdlda_home = ?", [str(home.path)])
            yield connection
        _put_in_place(home, staged)


def publish(home: Home, staged: Path) -> None:
    """Put a staged warehouse in place, with the checks' results, unless a blocking one failed."""
    if failures := blocking_failures(home):
        reasons = "; ".join(map(str, failures))
        raise RunError(f"Nothing was published, because of the {reasons}")
    with _changing(staged) as connection:
        load_checks(connection, home)
    _put_in_place(home, staged)


def discard_stray_log(home: Home) -> None:
    """Delete the write-ahead log of a session that is over. It may be an old warehouse's."""
    if home.write_ahead_path.exists():
        with suppress(OSError), home.warehouse_path.open("rb") as warehouse:
            fcntl.lockf(warehouse, fcntl.LOCK_SH | fcntl.LOCK_NB)  # a live writer holds DuckDB's
            home.write_ahead_path.unlink()


@contextmanager
def _changing(staged: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection whose changes are all in the file afterwards. A full disk is an `OSError`."""
    try:
        with duckdb.connect(staged, config=duckdb_config()) as connection:
            yield connection
            # Closing would do this too, but fails without a word and leaves the changes in the log.
            connection.execute("checkpoint")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(str(error)) from error


def _put_in_place(home: Home, staged: Path) -> None:
    # DuckDB would replay what someone's session wrote to the old warehouse against the new one.
    home.write_ahead_path.unlink(missing_ok=True)
    if staged.is_relative_to(home.path):
        move_into_place(staged, home.warehouse_path)
    else:
        with writing(home.warehouse_path) as temporary:
            shutil.copyfile(staged, temporary)
