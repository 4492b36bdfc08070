"""The lines that rsyslog or syslog-ng hand to LibreNMS and Observium."""

from .entries import Prefix, Sample

_LINK = "%LINK-3-UPDOWN: Interface Gi0/7, changed state to down"

FORMATS = (
    Prefix(
        name="LibreNMS, Observium",
        cue=r"[\w.:-]+\|\|",
        place="line",
        pattern=r"(?P<source>[^|]+)\|\|[^|]*\|\|[^|]*\|\|(?P<severity>[^|]*)\|\|[^|]*\|\|"
        r"(?P<timestamp>[^|]+)\|\| *",
        reach=("|", 12),
        last=("||", "program"),
        fields={"text": "{program}: {rest}"},
        rewrites={"program": (("", r"^\d+$", ""),)},
        wraps=True,
        samples=(
            Sample("r1||daemon||err||err||1b||2025-03-04 10:20:30||gone||bgpd", "bgpd: gone", 3),
            Sample(
                f"r1||23||3||3||88:||2025-03-04 10:20:31|| Mar  4 10:20:30: {_LINK}||88", _LINK, 3
            ),
        ),
    ),
)
