"""The kinds of network that the simulator knows."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scenario:
    """A network, its chatter and its faults. Rates are messages per minute; pairs are ranges."""

    minutes: int = 4 * 1440
    sources: int = 30
    phrases: int = 60  # that the chatter draws on
    types: int = 500  # (source, phrase) pairs in the chatter
    chatter_rate: float = 20.0
    swing: float = 0.0  # of the chatter over a day, as a share of its mean
    copies: float = 1.0  # mean number of times that a line of chatter is logged at once
    events: int = 5
    occurrences: int = 4  # of each event
    fault_minutes: tuple[int, int] = (30, 180)
    fault_rate: tuple[float, float] = (15.0, 50.0)
    shared_types: int = 0  # if set, all events draw from this many message types
    fades_to: float = 1.0  # a fault's last rate, as a share of its first
    storm_rate: float = 0.0  # if set, the first event is a storm and the second lies under it
    jobs: bool = False  # an hourly poll and a nightly backup
    themed: bool = False  # faults read like real ones, on linked sources
    local: bool = False  # a fault keeps to one source and its neighbours


SCENARIOS = {
    "demo": Scenario(
        minutes=3 * 1440,
        sources=16,
        phrases=20,
        types=160,
        chatter_rate=8.0,
        swing=0.4,
        occurrences=2,
        fault_minutes=(10, 100),
        jobs=True,
        themed=True,
    ),
    "short": Scenario(fault_minutes=(4, 25), occurrences=5, fault_rate=(25.0, 60.0)),
    "long": Scenario(fault_minutes=(120, 480), occurrences=3, fault_rate=(5.0, 30.0)),
    "swing": Scenario(swing=0.8),
    "bursty": Scenario(swing=0.5, copies=4.0),
    "storm": Scenario(storm_rate=1000.0, occurrences=3, fault_rate=(8.0, 20.0)),
    "shared": Scenario(events=12, shared_types=60, occurrences=3),
    "fading": Scenario(fades_to=0.05, fault_rate=(30.0, 80.0)),
    "jobs": Scenario(jobs=True, swing=0.3),
    "once": Scenario(occurrences=1, fault_minutes=(20, 120), fault_rate=(30.0, 60.0)),
    "quiet": Scenario(events=0, swing=0.5, copies=2.0),
    "local": Scenario(
        sources=200,
        types=3000,
        chatter_rate=120.0,
        minutes=2 * 1440,
        local=True,
        occurrences=3,
        fault_minutes=(20, 90),
        fault_rate=(8.0, 20.0),
    ),
}


def carrier(lines: int) -> Scenario:
    """The paper's large data set, 3,500 routers and 39,330 types over 15 days, at any volume."""
    minutes = 15 * 1440
    return Scenario(
        minutes=minutes,
        sources=3500,
        phrases=228,
        types=39_330,
        chatter_rate=lines / minutes * 0.98,
        swing=0.3,
        events=20,
        fault_minutes=(10, 180),
        fault_rate=(lines / minutes * 0.02, lines / minutes * 0.09),
        jobs=True,
    )
