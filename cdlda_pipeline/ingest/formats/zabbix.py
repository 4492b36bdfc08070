"""Zabbix's problems, as its pages, its API and its real-time export give them."""

import re

from ..framing import Cut, Cutter, whole_lines
from .entries import Framed, Keys, Sample

_PROBLEM = (
    '{"clock":1741083630,"value":1,"eventid":7,"name":"No ping","severity":4,'
    '"hosts":[{"host":"r1","name":"Router 1"}]}'
)
_EVENT = re.compile(rb'"eventid": ?"?(\d+)')
_RECOVERY = re.compile(rb'"p_eventid": ?"?(\d+)[^\n]*(?=\})')
_MOST_PROBLEM_BYTES = 64 << 20  # that are kept for the recoveries to come


def _framer(sample: bytes) -> Cutter | None:
    line = sample.partition(b"\n")[0]
    is_export = line.rstrip().endswith(b"}") and b'"clock"' in line and _EVENT.search(line)
    return (
        _Recoveries() if is_export and line.startswith(b'{"') and b'"result"' not in line else None
    )


class _Recoveries:
    """A recovery gives only its problem's number. This puts the problem itself into it."""

    def __init__(self) -> None:
        self._problems: dict[bytes, bytes] = {}

    def __call__(self, data: bytes, is_last: bool) -> Cut:
        origins, ends = whole_lines(data, is_last)
        used = min(int(ends.max(initial=-1)) + 1, len(data))
        lines = data[:used].split(b"\n")[: len(origins)]
        for row, line in enumerate(lines):
            if recovery := _RECOVERY.search(line):
                problem = self._problems.pop(recovery[1], b'{"name":" "}')
                lines[row] = b'%s,"problem":%s}' % (line[: recovery.end()], problem)
            elif event := _EVENT.search(line):
                self._problems[event[1]] = line
        if sum(map(len, self._problems.values())) > _MOST_PROBLEM_BYTES:
            self._problems = dict(list(self._problems.items())[len(self._problems) // 2 :])
        return Cut(b"\n".join([*lines, b""]), origins, used)


FORMATS = (
    Keys(
        name="Zabbix's problems, as CSV",
        marks="problem host time recoverytime|status",
        kind="alarm",
        fields={
            "timestamp": "time",
            "date": "date",
            "source": "host",
            "text": "problem",
            "severity": "severity",
            "cleared": "recoverytime",
            "duration": "duration",
            "state": "status",
        },
        samples=(
            Sample(
                "Severity,Time,Recovery time,Status,Host,Problem\n"
                "High,2025-03-04 10:20:30 AM,2025-03-04 10:21:30 AM,RESOLVED,r1,No ping",
                "No ping",
                3,
                lasted_seconds=60,
            ),
        ),
    ),
    Keys(
        name="Zabbix's events, as JSON",
        marks="clock eventid",
        kind="alarm",
        fields={
            "timestamp": "clock",
            "source": "hosts.host hosts.name hosts host problem.hosts.host problem.hosts",
            "text": "name problem.name",
            "severity": "severity problem.severity",
            "cleared": "r_clock",
            "state": "value",
        },
        levels={"0": 6, "1": 6, "2": 4, "3": 4, "4": 3, "5": 2},
        rewrites={"state": (("0", "^0$", "resolved"),)},
        samples=(
            Sample(_PROBLEM, "No ping", 3),
            Sample(
                '{"result":[{"eventid":"7","clock":"1741083630","r_clock":"1741083690",'
                '"name":"No ping","hosts":["r1"]}]}',
                "No ping",
                lasted_seconds=60,
            ),
        ),
    ),
    Framed(
        name="Zabbix's real-time export, with recoveries",
        framer=_framer,
        samples=(
            Sample(
                _PROBLEM + '\n{"clock":1741083630,"value":0,"eventid":8,"p_eventid":7}',
                "No ping (cleared)",
                3,
            ),
        ),
    ),
)
