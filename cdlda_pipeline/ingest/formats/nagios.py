"""The log of Nagios, Naemon and Icinga. Its other lines are read as any with an epoch first."""

from .entries import Prefix, Sample

_TIME = r"\[(?P<timestamp>0{10})\] "
_LEVELS = {"down": 2, "unreachable": 3, "unknown": 4, "up": 6, "ok": 6}

FORMATS = (
    Prefix(
        name="Nagios, Naemon, Icinga",
        cue=r"\[0{10}\]",
        place="line",
        pattern=rf"{_TIME}(?P<what>(?:[A-Z]+ )?(?:HOST|(?P<of>SERVICE)) [A-Z ]+): "
        r"(?:(?<=NOTIFICATION: )[^;]*;)?(?P<source>[^;]+);(?P<rest>)"
        r"(?(of)(?P<object>[^;]*);)(?P<severity>[A-Z]*)",
        reach=(";", 4),
        fields={"text": "{what}: {rest}"},
        levels=_LEVELS,
        samples=(
            Sample(
                "[1741083630] HOST ALERT: r1;DOWN;HARD;3;silent", "HOST ALERT: DOWN;HARD;3;…", 2
            ),
            Sample(
                "[1741083630] SERVICE ALERT: r1;Uplink;OK;HARD;1;port is up",
                "SERVICE ALERT: Uplink;OK;HARD;1;port is up",
                6,
                object="Uplink",
            ),
            Sample(
                "[1741083630] SERVICE NOTIFICATION: ops;r1;Fan;WARNING;mail;slow",
                "SERVICE NOTIFICATION: Fan;WARNING;mail;slow",
                4,
                object="Fan",
            ),
            Sample("[1741083630] HOST DOWNTIME ALERT: r1;STARTED; planned", "HOST DOWNTIME…"),
        ),
    ),
)
