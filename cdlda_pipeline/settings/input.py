"""Settings for reading files."""

from .section import Section


class InputSettings(Section):
    """How files are read."""

    year: int | None = None
    timezone: str | None = None
