"""Folders outside the home, for what can be made again at any time."""

import hashlib
import os
import re
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from ..errors import InputError

# Dagster, dbt and DuckDB take a database's path for a URL, without quoting it.
_SPECIAL_IN_A_URL = re.compile(r"[%?#]")
# Dagster also takes the path of its `dagster.yaml` for a glob, and does without if none matches.
_SPECIAL_TO_DAGSTER = re.compile(r"[%?#*\[]")


def cache_folder(name: str) -> Path:
    """A folder of the user's cache, or else a private one among the temporary files."""
    for root in (user_cache_path("cdlda"), Path(tempfile.gettempdir(), f"cdlda-{os.getuid()}")):
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            found = root.stat()
            is_ours = found.st_uid == os.getuid() and not found.st_mode & stat.S_IWOTH
            if is_ours and os.access(root, os.W_OK) and not _SPECIAL_TO_DAGSTER.search(str(root)):
                (root / name).mkdir(exist_ok=True)
                return root / name
    raise InputError("No cache folder can be written. Set XDG_CACHE_HOME to one that can.")


def plain_path(folder: Path) -> Path:
    """A path to this folder that can stand in a URL or a glob: its own, or else a link's."""
    if not _SPECIAL_TO_DAGSTER.search(str(folder)):
        return folder
    link = _stand_in(folder, "links")
    with suppress(FileExistsError):
        link.symlink_to(folder)
    return link


def plain_stand_in(folder: Path, purpose: str) -> Path:
    """This path if it can stand in a URL, or else one in the cache that is kept for it alone."""
    return _stand_in(folder, purpose) if _SPECIAL_IN_A_URL.search(str(folder)) else folder


def _stand_in(folder: Path, purpose: str) -> Path:
    return cache_folder(purpose) / hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
