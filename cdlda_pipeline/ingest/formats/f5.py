"""F5's BIG-IP, which puts the level before the program."""

from .entries import Prefix, Sample

_LEVEL = "emerg|alert|crit|err|error|warning|warn|notice|info|debug"
_POOL = "err tmm[912]: 01010028:3: No members available for pool /Common/web"

FORMATS = (
    Prefix(
        name="F5 BIG-IP",
        cue=rf"(?:{_LEVEL})$",
        place="text",
        pattern=r"(?P<severity>\w+) (?P<program>[^\s:\[]+)(?:\[0+\])?:\s",
        reach=(" ", 2),
        keeps_text=True,
        samples=(
            Sample(f"Mar  4 10:20:30 r1 {_POOL}", _POOL, 3),
            Sample("2025-03-04T10:20:30Z r1 info logger: saved", "info logger: saved", 6),
        ),
    ),
)
