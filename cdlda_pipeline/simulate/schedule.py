"""Give each fault a place where its kind has not been, and a time when that place is calm."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from ..errors import InputError
from .faults import INJECTIONS, Outcome
from .script import Line, Script
from .topology import Device, Port

DAY_SECONDS = 86_400
_MARGIN_SECONDS = 3600  # without a fault, at both ends of the log
_CALM_SECONDS = 900  # between faults on the same or neighbouring devices, so that they are two
_TWIN_EVERY = 5  # every so many faults, one tries to start with the one before it
_TWIN_LAG_SECONDS = 20
_TRIES = 400
_TRIES_AS_TWIN = 40


@dataclass(frozen=True)
class Fault:
    """A fault as played. The times of its `outcome` and `lines` count from its `start`."""

    injected: str
    start: float
    outcome: Outcome
    lines: list[Line]

    @property
    def seconds(self) -> float:
        """How long it takes until its last line or clear."""
        return max([self.outcome.repaired, *(line.cleared or line.time for line in self.lines)])

    @property
    def devices(self) -> set[Device]:
        """Its roots, and the devices that log for it."""
        return {each.device for each in self.lines} | {each.device for each in self.outcome.roots}


def schedule_faults(
    devices: Sequence[Device], injections: Sequence[str], days: int, random: Random
) -> list[Fault]:
    """One fault for each injection, in order of time. One lies across the first midnight."""
    calendar = _Calendar(devices, days, random)
    for injected in injections:
        calendar.add(injected)
    return sorted(calendar.faults, key=lambda fault: fault.start)


class _Calendar:
    def __init__(self, devices: Sequence[Device], days: int, random: Random) -> None:
        self.faults: list[Fault] = []
        self._devices, self._days, self._random = devices, days, random
        self._busy: dict[Device, list[tuple[float, float]]] = defaultdict(list)
        self._hits: Counter[tuple[str, Device]] = Counter()

    def add(self, injected: str) -> None:
        injection = INJECTIONS[injected]
        able = [device for device in self._devices if device.polled or not injection.needs_poll]
        fewest = min(self._hits[injection.kind, device] for device in able)
        fresh = [device for device in able if self._hits[injection.kind, device] == fewest]
        for attempt in range(_TRIES):
            port: Port = self._random.choice(self._random.choice(fresh).ports)
            script = Script(self._random)
            outcome = injection.play(script, port)
            seconds = Fault(injected, 0, outcome, script.lines).seconds
            fault = Fault(injected, self._start(seconds, attempt), outcome, script.lines)
            if self._fits(fault):
                self._book(fault)
                self._hits.update((injection.kind, root.device) for root in outcome.roots)
                return
        raise InputError(
            f"Only {len(self.faults)} faults fit into this network without touching each other. "
            "Ask for fewer faults, or for more routers or days."
        )

    def _start(self, seconds: float, attempt: int) -> float:
        if not self.faults and self._days > 1:
            return DAY_SECONDS - seconds / 2
        if len(self.faults) % _TWIN_EVERY == _TWIN_EVERY - 1 and attempt < _TRIES_AS_TWIN:
            return self.faults[-1].start + self._random.uniform(0, _TWIN_LAG_SECONDS)
        return self._random.uniform(_MARGIN_SECONDS, self._days * DAY_SECONDS)

    def _fits(self, fault: Fault) -> bool:
        end = fault.start + fault.seconds
        near = fault.devices | {port.peer.device for each in fault.devices for port in each.ports}
        return end < self._days * DAY_SECONDS - _MARGIN_SECONDS and not any(
            fault.start < until and since < end
            for device in near
            for since, until in self._busy[device]
        )

    def _book(self, fault: Fault) -> None:
        self.faults.append(fault)
        span = (fault.start - _CALM_SECONDS, fault.start + fault.seconds + _CALM_SECONDS)
        for device in fault.devices:
            self._busy[device].append(span)
