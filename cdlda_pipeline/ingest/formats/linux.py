"""The journal, dmesg, and the logs of BusyBox and OpenWrt."""

from ..severities import FACILITY
from .entries import Keys, Prefix, Sample

_DOWN = "igb 0000:02:00.0 eth1: link is down"
_WAN = "netifd: wan is down"

FORMATS = (
    Keys(
        name="journalctl `-o json`",
        marks="__realtime_timestamp|_source_realtime_timestamp",
        fields={
            "timestamp": "__realtime_timestamp _source_realtime_timestamp",
            "source": "_hostname",
            "text": "message",
            "severity": "priority",
            "program": "syslog_identifier _comm",
        },
        wraps=True,
        samples=(
            Sample(
                '{"__REALTIME_TIMESTAMP":"1741083630000000","_HOSTNAME":"r1","MESSAGE":"bye"}',
                "bye",
            ),
            Sample(
                '{"TIME":"1","HOST":"db","COUNT":"9","LEVEL":"debug","PRIORITY":"3","_HOSTNAME":"r1",'
                '"MESSAGE":[98, 121,101],"__REALTIME_TIMESTAMP":"1741083630000000"}',
                "bye",
                3,
            ),
        ),
    ),
    Prefix(
        name="dmesg `-T`, `-x` or `--time-format iso`",
        cue=r"\[[^\W0]|[a-z]{3,6}(?:$|:[a-z])",
        place="line",
        pattern=r"(?:[a-z]+ *:(?P<severity>[a-z]+) *: )?"
        r"\[\S+ +(?P<timestamp>\S+ +00? 00:00:00 0000)\] ?",
        reach=("]", 1),
        wraps=True,
        samples=(
            Sample(f"[Tue Mar  4 10:20:30 2025] {_DOWN}", _DOWN, is_named=False),
            Sample(f"kern  :err   : [Di Mär  4 10:20:30 2025] {_DOWN}", _DOWN, 3, False),
            Sample(f"2025-03-04T11:20:30,250000+01:00 {_DOWN}", _DOWN, is_named=False),
        ),
    ),
    Prefix(
        name="OpenWrt's logread, BusyBox",
        cue=rf"{FACILITY}\.[a-z]+$|\[0{{10}}\.000\]$",
        place="text",
        pattern=rf"(?:\[0+\.0+\] )?{FACILITY}\.(?P<severity>[a-z]+) ",
        reach=(" ", 2),
        wraps=True,
        samples=(
            Sample(f"Tue Mar  4 10:20:30 2025 daemon.notice {_WAN}", _WAN, 5, False),
            Sample(f"Tue Mar  4 10:20:30 2025 [1741083630.250] user.warn {_WAN}", _WAN, 4, False),
            Sample(f"Mar  4 10:20:30 r1 daemon.err {_WAN}", _WAN, 3),
        ),
    ),
)
