"""Turn what happens at a port into the lines that its device logs."""

from random import Random
from typing import NamedTuple

from .topology import Device, Port

_USERS = ("netops", "noc1", "noc2", "oncall", "deploy")
_SECONDS_BETWEEN_LINES = (0.002, 0.06)


class Line(NamedTuple):
    """A syslog line, or an alarm. Times are in seconds."""

    time: float
    device: Device
    severity: int
    text: str
    cleared: float | None = None

    def later(self, seconds: float) -> "Line":
        """The same line, moved in time."""
        cleared = None if self.cleared is None else self.cleared + seconds
        return self._replace(time=self.time + seconds, cleared=cleared)


class Script:
    """The lines of one fault or one piece of chatter, in which one user is at work."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.lines: list[Line] = []
        user = random.randrange(len(_USERS))
        self._user = {"user": _USERS[user], "client": f"198.51.100.{20 + user}"}

    def say(self, time: float, port: Port, *happenings: str) -> float:
        """Log the happenings on the port's device, one after another; returns when they end."""
        for happening in happenings:
            time = self.play(time, port, port.device.vendor.happenings[happening])
        return time

    def play(self, time: float, port: Port, steps: list[str]) -> float:
        """Carry out steps of the catalogue; returns when they end."""
        values = {**_facts(port), **self._user, **self._variables()}
        for step in steps:
            verb, text = step.format_map(values).split(" ", 1)
            time += self.random.uniform(*_SECONDS_BETWEEN_LINES)
            if verb == "wait":
                time += self.random.uniform(0.3, 1) * float(text)
            elif verb == "clear":
                self._clear(time, port.device, text)
            else:
                self.lines.append(Line(time, port.device, int(verb), text))
        return time

    def _clear(self, time: float, device: Device, text: str) -> None:
        for number, line in enumerate(self.lines):
            if (line.device, line.text, line.cleared) == (device, text, None):
                self.lines[number] = line._replace(cleared=time)

    def _variables(self) -> dict[str, object]:
        drawn = self.random.getrandbits(48)
        return {
            "n": 1 + drawn % 9973,
            "child": 10_000 + drawn % 55_001,
            "stranger": f"203.0.113.{1 + drawn % 251}",
            "hot": 75 + drawn % 17,
            "cool": 41 + drawn % 13,
        }


def _facts(port: Port) -> dict[str, object]:
    return {
        **{spelling: port.spelled(spelling) for spelling in port.device.vendor.spelling},
        "host": port.device.name,
        "pid": port.device.pid,
        "slot": port.slot,
        "if_index": 500 + 20 * port.slot + port.index,
        "ip": port.address,
        "peer": port.peer.device.name,
        "peer_ip": port.peer.address,
        "peer_as": port.peer.device.asn,
    }
