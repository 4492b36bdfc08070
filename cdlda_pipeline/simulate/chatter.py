"""What a healthy device logs: logins and the like, harmless commits, a poll and a nightly job."""

import math
from collections.abc import Iterator
from random import Random

from .schedule import DAY_SECONDS
from .script import Line, Script
from .topology import Device

POLL_SECONDS = 60
_ROUTINES_PER_DAY = 120  # on a device, on average
_COMMITS_PER_DAY = 1
_SWING = 0.6  # of the rate over a day, as a share of its mean
_BUSIEST_SECOND = 14 * 3600
_NIGHTLY_SECONDS = (2 * 3600, 2 * 3600 + 600)


def chatter(device: Device, day: int, random: Random) -> Iterator[Line]:
    """The lines of all that the device starts on that day. A login may end on the next."""
    for second, steps in _routines(device, random):
        script = Script(random)
        script.play(day * DAY_SECONDS + second, random.choice(device.ports), steps)
        yield from script.lines


def _routines(device: Device, random: Random) -> Iterator[tuple[float, list[str]]]:
    happenings, routines = device.vendor.happenings, list(device.vendor.chatter.values())
    weights = [1 / rank for rank in range(1, len(routines) + 1)]
    for second in _arrivals(_ROUTINES_PER_DAY, random):
        yield second, random.choices(routines, weights)[0]
    for second in _arrivals(_COMMITS_PER_DAY, random):
        yield second, happenings["commit"]
    yield random.uniform(*_NIGHTLY_SECONDS), happenings["nightly"]
    if device.polled:
        for second in range(device.pid % POLL_SECONDS, DAY_SECONDS, POLL_SECONDS):
            yield second, happenings["poll"]


def _arrivals(per_day: float, random: Random) -> Iterator[float]:
    """A Poisson process at the day's highest rate, thinned to follow the swing."""
    peak, second = per_day * (1 + _SWING) / DAY_SECONDS, 0.0
    while (second := second + random.expovariate(peak)) < DAY_SECONDS:
        level = 1 + _SWING * math.cos(math.tau * (second - _BUSIEST_SECOND) / DAY_SECONDS)
        if random.uniform(0, 1 + _SWING) < level:
            yield second
