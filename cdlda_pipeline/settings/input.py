"""Settings for reading files."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta, tzinfo
from datetime import timezone as fixed_zone
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, field_validator

from .section import Section

# The fields of a user's pattern, and the group names that stand for each.
PATTERN_GROUPS = {
    "timestamp": ("timestamp", "time"),
    "date": ("date",),
    "source": ("source", "host"),
    "text": ("text", "message"),
    "severity": ("severity", "level"),
    "program": ("program",),
}
_ROTATION = re.compile(r"(?:\.(?:\d{1,3}|old|gz|bz2|xz|zstd?)|-\d{8,10}(?:-\d+)?)+$")


def unrotated(path: str) -> str:
    """A path without the endings that rotation gives it."""
    return _ROTATION.sub("", path)


def zone_named(name: str) -> tzinfo:
    """The zone for a name such as Europe/Paris, or for an offset such as +05:30."""
    if offset := re.fullmatch(r"(?:UTC)?([+-])([01]?\d):?([0-5]\d)?", name):
        length = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return fixed_zone(-length if offset[1] == "-" else length)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"{name!r} is no time zone; give a name such as Europe/Paris, or an offset: +05:30"
        ) from None


def _checked_zone(name: str) -> str:
    zone_named(name)
    return name


_Zone = Annotated[str, AfterValidator(_checked_zone)]


class ColumnSettings(Section):
    """The columns of a table, or keys of JSON lines, that do not have a usual name."""

    timestamp: str | None = Field(None, description="The column with the time.")
    date: str | None = Field(None, description="The column with the date, if it stands apart.")
    source: str | None = Field(None, description="The column with the device.")
    text: str | None = Field(None, description="The column with the alarm's name or the message.")
    severity: str | None = Field(None, description="The column with the severity.")
    program: str | None = Field(None, description="The column with the program.")
    count: str | None = Field(None, description="The column that says how often a row happened.")
    object: str | None = Field(None, description="The column with an alarm's port or part.")
    cleared: str | None = Field(None, description="The column with the time an alarm cleared.")
    duration: str | None = Field(None, description="The column with how long an alarm lasted.")
    state: str | None = Field(None, description="The column that says whether an alarm is over.")


class FileSettings(Section):
    """How one file is read."""

    year: int | None = Field(
        None, ge=1995, le=2099, description="The year of a file's first line, if lines give none."
    )
    timezone: _Zone | None = Field(
        None, description="The zone of times that state none, such as Europe/Paris. Else UTC."
    )
    timezones: dict[str, _Zone] = Field(
        {}, description="Zones by source. Keys may hold * and ?; the first that fits is used."
    )
    time_origin: datetime | None = Field(
        None, description="The moment from which relative seconds count."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="How to read a date such as 01/02/2024, if the file does not settle it."
    )
    time_format: str | None = Field(
        None, description="A strptime format for the time in a table, JSON line or `pattern`."
    )
    kind: Literal["syslog", "alarm"] | None = Field(
        None, description="What the records are. An alarm's text is its template."
    )
    encoding: str | None = Field(
        None, description="The encoding of files with no byte-order mark, such as cp1251 or gbk."
    )
    pattern: str | None = Field(
        None,
        description="A regular expression for your own line format, with the named groups "
        "timestamp and text, and optionally date, source, severity and program.",
    )
    columns: ColumnSettings = ColumnSettings()
    skip: bool = Field(False, description="Leave the file out. For use under `input.files`.")

    @field_validator("time_origin", mode="before")
    @classmethod
    def _is_a_date(cls, origin: object) -> object:
        if isinstance(origin, int | float) and origin < 10_000:  # a year would pass for seconds
            raise ValueError("give a date or a time, such as 2024-01-01T00:00:00Z")
        return origin

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f"{encoding!r} is no known encoding; try cp1252 or gbk") from None
        return encoding

    @field_validator("pattern")
    @classmethod
    def _has_the_groups(cls, pattern: str | None) -> str | None:
        if pattern is None:
            return None
        try:
            groups = re.compile(pattern).groupindex.keys()
        except re.error as error:
            raise ValueError(f"not a regular expression: {error}") from None
        for field in ("timestamp", "text"):
            if groups.isdisjoint(PATTERN_GROUPS[field]):
                raise ValueError(f"the pattern needs a group (?P<{field}>...)")
        return pattern


class InputSettings(FileSettings):
    """How files are read."""

    files: dict[str, FileSettings] = Field(
        {},
        description="Input settings for the files whose path ends in a pattern, such as "
        "`tokyo/*.log`. Later patterns win.",
    )

    def for_file(self, path: str | Path) -> "InputSettings":
        """The settings in force for one file, with `files` worked in."""
        return self.with_rules(self.rules_for(path).values())

    def rules_for(self, path: str | Path) -> dict[str, FileSettings]:
        """Those of `files` whose pattern fits this path, after those that fit it before rotation.

        A year and a skip are about one file, and so are not passed on to its rotated parts.
        """

        def fitting(name: str) -> dict[str, FileSettings]:
            return {
                pattern: section
                for pattern, section in self.files.items()
                if fnmatchcase(name, pattern) or fnmatchcase(name, f"*/{pattern}")
            }

        whole = Path(path).absolute().as_posix()
        own = fitting(whole)
        return {
            pattern: section.model_copy(update={"year": None, "skip": False})
            for pattern, section in fitting(unrotated(whole)).items()
            if pattern not in own
        } | own

    def with_rules(self, rules: Iterable[FileSettings]) -> "InputSettings":
        """The settings with these worked in, in place of `files`."""
        chosen = self.model_dump(exclude={"files"})
        zone_of_file: dict[str, str] = {}
        for section in rules:
            given = section.model_dump(exclude_defaults=True)
            columns = chosen["columns"] | given.get("columns", {})
            chosen |= given | {"columns": columns}
            # A zone for these very files ranks with those by source, above a capture's own.
            zone_of_file = {"*": section.timezone} if section.timezone else zone_of_file
        chosen["timezones"] |= zone_of_file
        return InputSettings.model_validate(chosen)
