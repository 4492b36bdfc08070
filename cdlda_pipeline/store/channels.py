"""The `notify` settings lie apart from all others, in a file that its owner alone may read."""

import os
from pathlib import Path

from pydantic import ValidationError

from ..errors import InputError
from ..settings.notify import NotifySettings
from .atomic import writing

_NAME = "notify.json"


def stored_channels(folder: Path) -> NotifySettings:
    """Those that the home in this folder remembers."""
    path = folder / _NAME
    try:
        return NotifySettings.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return NotifySettings()
    except ValidationError:
        raise InputError(f"{path} is damaged. Delete it, and set the channels again.") from None


def remember_channels(folder: Path, given: NotifySettings) -> None:
    """Change the channels that are named, and keep the others."""
    if not given.model_fields_set:
        return
    text = stored_channels(folder).under(given).model_dump_json(indent=2, exclude_defaults=True)
    with writing(folder / _NAME) as temporary:
        descriptor = os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with open(descriptor, "w", encoding="utf-8") as file:
            file.write(text + "\n")
