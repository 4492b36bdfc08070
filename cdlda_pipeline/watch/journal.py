"""What the watcher has told, and the outbox. One transaction changes both, so a kill loses none."""

import json
import sqlite3
import threading
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..store import Home
from ..store.failure import RunError
from .notices import Notice

KEPT_SECONDS = 7 * 86_400  # what is older is no news, and a dead channel must not fill the disk
_MOST_AT_ONCE = 1000
_SCHEMA = """
create table if not exists told (subject text primary key, open integer, at real, notice text);
create table if not exists outbox (
    number integer primary key autoincrement, channel text, at real, notice text
);
create table if not exists facts (key text primary key, value text);
"""


@dataclass(frozen=True)
class Backlog:
    """What waits for one channel, since when, and why."""

    channel: str
    notices: int
    since: float
    failure: str | None


class Journal:
    """A small SQLite file in the home. Threads may share it."""

    def __init__(self, home: Home, read_only: bool = False) -> None:
        self._path, self._turn = home.path / "watch.sqlite", threading.Lock()
        address = self._path.as_uri() + ("?mode=ro" if read_only else "")
        self._connection = sqlite3.connect(address, 30, check_same_thread=False, uri=True)
        if not read_only:
            with self._transaction() as connection:
                connection.executescript(_SCHEMA)

    @staticmethod
    def exists(home: Home) -> bool:
        """Whether the home was ever watched."""
        return (home.path / "watch.sqlite").exists()

    def close(self) -> None:
        """Let go of the file."""
        with self._turn:
            self._connection.close()

    def tell(self, notices: Sequence[Notice], channels: Collection[str], **facts: object) -> None:
        """Note these as told, put them into each channel's outbox, and set these facts."""
        now = time.time()
        with self._transaction() as connection:
            for notice in notices:
                text = notice.model_dump_json()
                connection.execute(
                    "replace into told values (?, ?, ?, ?)",
                    (notice.subject, notice.state == "open", now, text),
                )
                connection.executemany(
                    "insert into outbox values (null, ?, ?, ?)", [(c, now, text) for c in channels]
                )
            connection.executemany(
                "replace into facts values (?, ?)", [(k, json.dumps(v)) for k, v in facts.items()]
            )

    def note(self, **facts: object) -> None:
        """Set these facts."""
        self.tell([], [], **facts)

    def fact(self, key: str) -> Any:
        """A fact, or None."""
        rows = self._rows("select value from facts where key = ?", key)
        return json.loads(rows[0][0]) if rows else None

    def told(self, only_open: bool = False) -> dict[str, Notice]:
        """The last notice on each subject."""
        rows = self._rows("select subject, notice from told where open >= ?", only_open)
        return {subject: Notice.model_validate_json(text) for subject, text in rows}

    def waiting(self, channel: str) -> dict[int, Notice]:
        """The head of a channel's outbox, by number, the oldest first."""
        query = "select number, notice from outbox where channel = ? order by number limit ?"
        rows = self._rows(query, channel, _MOST_AT_ONCE)
        return {number: Notice.model_validate_json(text) for number, text in rows}

    def delivered(self, channel: str, up_to: int) -> None:
        """Take the notices up to this number out of a channel's outbox."""
        self._rows("delete from outbox where channel = ? and number <= ?", channel, up_to)

    def backlogs(self) -> list[Backlog]:
        """One for each channel that has notices waiting."""
        rows = self._rows("select channel, count(*), min(at) from outbox group by 1 order by 1")
        return [Backlog(name, n, since, self.fact(f"failure {name}")) for name, n, since in rows]

    def expire(self) -> int:
        """Forget what is old and over, and say how many notices were given up unsent."""
        before = time.time() - KEPT_SECONDS
        with self._transaction() as connection:
            connection.execute("delete from told where not open and at < ?", (before,))
            return connection.execute("delete from outbox where at < ?", (before,)).rowcount

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._transaction() as connection:
            return connection.execute(query, values).fetchall()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._turn, self._connection:
                yield self._connection
        except sqlite3.Error as error:
            raise RunError(f"Cannot use {self._path}: {error}.") from None
