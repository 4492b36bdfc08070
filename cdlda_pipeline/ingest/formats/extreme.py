"""Extreme's EXOS."""

from .entries import Prefix, Sample

_DOWN = "<Warn:vlan.msgs.portLinkStateDown> Port 7 link down"

FORMATS = (
    Prefix(
        name="Extreme EXOS",
        cue=r"00/00/0000 00:00:00\.00|<[A-Z][a-z]{3}:",
        pattern=r"(?:(?P<timestamp>00/00/0000 00:00:00\.00) )?(?P<rest>)"
        r"<(?P<severity>Crit|Erro|Warn|Noti|Info|Summ|Verb|Data):",
        reach=(">", 1),
        levels={"summ": 7, "verb": 7, "data": 7},
        is_month_first=True,
        headers=r"A total of \d+ log messages|\*? ?(?:Slot-\d+ )?[\w.-]+\.\d+ # ",
        samples=(
            Sample(f"03/04/2025 10:20:30.25 {_DOWN}", _DOWN, 4, False),
            Sample(f"Mar  4 10:20:30 r1 {_DOWN}", _DOWN, 4),
            Sample(
                f"* r1.7 # show log\n03/04/2025 10:20:30.25 {_DOWN}\n\n"
                "A total of 1 log messages were displayed.",
                _DOWN,
                4,
                False,
            ),
        ),
    ),
)
