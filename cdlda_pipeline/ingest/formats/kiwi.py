"""Kiwi Syslog Server: its files, and the lines that it forwards."""

from .entries import Header, Prefix, Sample

_LINK = "%LINK-3-UPDOWN: Interface Gi0/7, changed state to down"

FORMATS = (
    Header(
        name="Kiwi, with tabs",
        samples=(
            Sample("2025-03-04 10:20:30\tDaemon.Warning\tr1\tbgpd[7]: gone", "bgpd[7]: gone", 4),
            Sample(
                f"2025-03-04 10:20:31\tLocal7.Error\tr1\t88: Mar  4 10:20:30: {_LINK}", _LINK, 3
            ),
        ),
    ),
    Prefix(
        name="Kiwi, with commas",
        cue=r"[0/-]{10} 00:00:00(?:\.0+)?,[A-Z]",
        place="line",
        pattern=r"(?P<timestamp>[^,]+),\w+\.(?P<severity>[A-Z][a-z]+),(?P<source>[\w.:-]+),",
        reach=(",", 3),
        rewrites={"text": (('"', r'^"(.*)"$', r"\1"),)},
        wraps=True,
        samples=(Sample("2025-03-04 10:20:30,Local7.Notice,r1,fan 2 is back", "fan 2 is back", 5),),
    ),
    Prefix(
        name="Kiwi, forwarded",
        cue=r"Original$|Kiwi_Syslog_\w+",
        pattern=r"(?:Kiwi_Syslog_\w+:? +)?Original Address=(?P<source>\S+) +",
        reach=(" ", 3),
        wraps=True,
        samples=(
            Sample(
                f"Mar  4 10:20:31 kiwi Original Address=r1 88: Mar  4 10:20:30: {_LINK}", _LINK, 3
            ),
            Sample("Mar  4 10:20:30 Original Address=r1 app: up", "app: up"),
            Sample("<30>Original Address=192.0.2.7 Mar  4 10:20:30 r1 app: up", "app: up", 6),
            Sample(
                "Mar  4 10:20:30 kiwi Kiwi_Syslog_Server Original Address=r1 app: up", "app: up"
            ),
            Sample(
                "<190>2025-03-04 10:20:31 Local7.Info relay 2025-03-04T10:20:30+00:00 r1 app: up",
                "app: up",
                6,
            ),
        ),
    ),
)
