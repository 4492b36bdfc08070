"""How each vendor words what happens to a device: one file a vendor, in `vendors/`."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Vendor:
    """One entry of the catalogue. Every string is a format.

    `spelling` gives a port's long and short names and that of its optics. `happenings` has the
    same keys for every vendor; `chatter` has any, the most frequent first. Each value is a list of
    steps: "SEVERITY TEXT" logs a line, "wait N" lets up to N seconds pass, and "clear TEXT" gives
    the alarm with that text its clear time.
    """

    file: str
    line: str
    spelling: dict[str, str]
    happenings: dict[str, list[str]]
    chatter: dict[str, list[str]]
    header: str = ""
    facility: int = 0


@cache
def vendors() -> dict[str, Vendor]:
    """The catalogue, in order of name."""
    entries = sorted((files(__package__) / "vendors").iterdir(), key=lambda entry: entry.name)
    return {
        entry.name.removesuffix(".toml"): Vendor(**tomllib.loads(entry.read_text("utf-8")))
        for entry in entries
        if entry.name.endswith(".toml")
    }
