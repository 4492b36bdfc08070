"""Follow files as they grow, beside whatever else works on the home."""

import logging
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pyarrow as pa

from ..errors import InputError
from ..settings import Settings
from .folder import Home
from .publishing import published
from .reading import read_each
from .spool import Spool
from .spool.index import stat_of

RETRY_SECONDS = 60  # a refused file is seldom mended sooner
YOUNG_BYTES = (
    64 << 10
)  # a smaller one may have been caught in its first line, and is tried as it grows
TIDY_SECONDS = 60  # each look leaves a few small pieces behind that were joined into others
PACKING_SECONDS = 10  # an archive that has rested this long beside its source is complete

_log = logging.getLogger(__name__)


class Follower:
    """Gives each message that comes after `arrival` once; by default, those from now on.

    To go on after a restart, store `arrival` with what was made of the messages.
    """

    def __init__(self, home: Home, arrival: int | None = None) -> None:
        self._home, self._spool = home, Spool(home.spool_path)
        self.arrival = self._spool.arrival if arrival is None else arrival
        self.refused: dict[Path, str] = {}  # why these files are not being read
        self._sizes: dict[Path, tuple[int, ...]] = {}  # when they were refused
        self._retried = self._tidied = time.monotonic()

    def look(self, files: Sequence[Path], settings: Settings) -> pa.Table:
        """Store what is new in these files, and give all that has come since the last look."""
        if is_retry := time.monotonic() - self._retried >= RETRY_SECONDS:
            self._retried = time.monotonic()
        waiting = {f: why for f, why in self.refused.items() if not is_retry and self._rests(f)}
        files = [file for file in files if file.absolute() not in waiting]
        files = [file for file in files if not _is_being_packed(file)]
        try:
            self._spool.sync(files, settings.input)
            self.refused = waiting
        except InputError:
            refused = read_each(self._spool, files, settings)
            for file in refused.keys() - self.refused.keys():
                _log.warning("Not reading %r: %r.", str(file), refused[file])
            self._sizes |= {file: stat_of(file)[:1] for file in refused}
            self.refused = waiting | refused
        messages, self.arrival = self._spool.since(self.arrival)
        if time.monotonic() - self._tidied >= TIDY_SECONDS:
            self._tidy()
        return messages

    def _rests(self, file: Path) -> bool:
        size = stat_of(file)[:1]
        return size == self._sizes[file] or size > (YOUNG_BYTES,)

    def _tidy(self) -> None:
        """Delete the pieces that neither the spool nor the warehouse needs, unless in use."""
        with (
            self._home.lock("command", wait=False) as no_command,
            self._home.lock("files", wait=False) as alone,
        ):
            if no_command and alone:
                current = published(self._home)
                if current or not self._home.warehouse_path.exists():
                    self._spool.sweep([Path(path) for path in current.paths] if current else [])
                self._tidied = time.monotonic()


def _is_being_packed(file: Path) -> bool:
    """Half an archive would be unpacked at each look, and called damaged."""
    if file.suffix not in (".gz", ".bz2", ".xz", ".zst") or not file.with_suffix("").exists():
        return False
    with suppress(OSError):
        return abs(time.time() - file.stat().st_mtime) < PACKING_SECONDS
    return False
