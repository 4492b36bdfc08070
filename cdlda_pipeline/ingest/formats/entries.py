"""What an entry of the catalogue can be.

A format is read alike where it is a whole line and where it is the text inside another format.
It gives *fields*: `timestamp`, `date`, `zone`, `source`, `text`, `severity`, `program`, `object`,
`cleared` and `state`. Two more stand in when others are missing: `received` for the timestamp,
and `sender` for a source that neither this format nor any around it names. `source2` stands in
for a source that is empty, or the same as `relay`.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from ..framing import Framer

SAMPLE_SOURCE, SAMPLE_TIME = "r1", "2025-03-04 10:20:30"
WITHOUT_PORT = (":", r"^(?:([^:]+)|\[(.+)\]):\d+$", r"\1\2")
DEVICE_KEYS = "hostname host device devicename device_name node nodename switch router"


@dataclass(frozen=True)
class Sample:
    """A file whose last message is from `SAMPLE_SOURCE` at `SAMPLE_TIME`, in UTC."""

    content: str
    text: str  # as it is read; "…" stands for any characters
    severity: int | None = None
    is_named: bool = True  # else the source is the file's name
    object: str | None = None
    lasted_seconds: int | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Format:
    """What all entries have."""

    name: str
    samples: tuple[Sample, ...]
    is_general: bool = False  # tried after the others
    levels: Mapping[str, int] = field(default_factory=dict)  # its own severities, in lower case
    # By field, RE2 patterns and their replacements. Each is tried where its first item occurs.
    rewrites: Mapping[str, tuple[tuple[str, str, str], ...]] = field(default_factory=dict)
    wraps: bool = False  # its text may be a device's line, or another format
    is_late: bool = False  # its time is when a file was shipped, perhaps days after the line's
    headers: str = ""  # a pattern for the lines that it prints around its records


@dataclass(frozen=True, eq=False, kw_only=True)
class Header(Format):
    """A syslog header, which `logs/grammar.py` reads."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Framed(Format):
    """Records that are not lines. The framer makes them so, and other entries read them."""

    framer: Framer


@dataclass(frozen=True, eq=False, kw_only=True)
class Cued(Format):
    """A format that is tried only where `cue` matches the opening, in which all digits are 0.

    The opening is the first word, and the second if the first begins with a digit or the second
    with %. After a colon, three more characters are shown. It stops one character after the first
    of `,|={`. A priority such as `<38>` has been taken off.
    """

    cue: str
    place: Literal["line", "text", "both"] = "both"


@dataclass(frozen=True, eq=False, kw_only=True)
class Prefix(Cued):
    """Fields at the start, as the named groups of a regular expression, and then the text.

    The pattern sees the start up to the nth of some characters (`reach`), with all digits made 0.
    The less it sees, the more lines share one match. Of `source`, `source2` and so on, the first
    that matched counts. `fields` composes a field from groups and `{rest}`.
    """

    pattern: str
    reach: tuple[str, int]
    fields: Mapping[str, str] = field(default_factory=dict)
    keeps_text: bool = False  # the match stays part of the text
    last: tuple[str, str] | None = None  # a separator, and the group that follows its last use
    pairs: Mapping[str, str] = field(default_factory=dict)  # fields among the rest's key=value
    is_month_first: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Positions(Cued):
    """CSV without a header. A field is composed from columns, as in `{3} {4}`.

    `types` has the fields for each value of the column `type_at`; the type "" is for any other.
    """

    type_at: int
    types: Mapping[str, Mapping[str, str]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairs(Cued):
    """key=value pairs. `fields` lists each field's keys, best first, where no `Keys` fits."""

    fields: Mapping[str, str]
    unless: str = ""  # marks, as `Keys` has them, of pairs that are read elsewhere


@dataclass(frozen=True, eq=False, kw_only=True)
class Json(Cued):
    """A JSON object: a record, or a document with records in it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Keys(Format):
    """A product's names for the fields, in JSON, in key=value pairs or in a table's header.

    Names are spelled as `key_name` gives them, with dots for nesting. All `marks` must be there;
    `a|b` asks for either. `fields` lists each field's names, best first.
    """

    marks: str
    fields: Mapping[str, str]
    kind: Literal["syslog", "alarm"] = "syslog"

    def fits(self, names: Collection[str]) -> bool:
        """Whether a record with these names is this product's."""
        return has_marks(names, self.marks)


def has_marks(names: Collection[str], marks: str) -> bool:
    """Whether each mark is among the names."""
    return not any(mark.isdisjoint(names) for mark in _choices(marks))


@cache
def _choices(marks: str) -> list[frozenset[str]]:
    return [frozenset(mark.split("|")) for mark in marks.split()]


def key_name(name: str) -> str:
    """A key or a column's name in lower case, without blanks."""
    return name.lower().replace(" ", "")


def first_places(names: Mapping[str, int], fields: Mapping[str, str]) -> dict[str, int]:
    """The place of each field's best name, for the fields that have one."""
    found = {f: [names[key] for key in keys.split() if key in names] for f, keys in fields.items()}
    return {name: places[0] for name, places in found.items() if places}


def under(parents: str, keys: str) -> str:
    """Each of the keys below each of the parents, the best key first."""
    return " ".join(f"{parent}.{key}" for key in keys.split() for parent in parents.split())
