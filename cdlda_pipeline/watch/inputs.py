"""The files that a home's inputs name, listed anew only as often as that is cheap."""

import math
import os
import time
from contextlib import suppress
from pathlib import Path

from ..settings import Settings
from ..store import Home
from ..store.reading import files_present

_LEAST_SECONDS = 3.0  # between two listings, unless a folder has changed
_LISTING_SHARE = 0.01  # of the time may go into them; each opens every file


class Inputs:
    """`files` and `settings` follow what other commands make the home remember."""

    def __init__(self, home: Home) -> None:
        self._home, self._due = home, -math.inf
        self._folders: dict[Path, int] = {}
        self.files: list[Path] = []
        self.settings: Settings = home.settings
        self.refresh()

    def refresh(self) -> None:
        """List the files again, if that is due."""
        began = time.monotonic()
        if began < self._due and all(_changed_at(f) == at for f, at in self._folders.items()):
            return
        names, self.settings = self._home.inputs, self._home.settings
        folders = {Path(name) if os.path.isdir(name) else Path(name).parent for name in names}
        folders |= {file.parent for file in self.files}
        self._folders = {folder: _changed_at(folder) for folder in folders}
        self.files = files_present(names)
        self._due = began + max(_LEAST_SECONDS, (time.monotonic() - began) / _LISTING_SHARE)


def _changed_at(folder: Path) -> int:
    with suppress(OSError):
        return folder.stat().st_mtime_ns
    return 0
