"""What local episodes are made of: troubles, and the outages that they add up to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Trouble:
    """A condition, or a run of troubled lines on one source. `end` is infinite while it is open.

    `peer` is the device at the far end. A trouble is `loose` if it has a far end that is unknown.
    It is `remote` if it is a session that may cross other devices, and so fail with them.
    Then it is `caused` if one of its ends logged a cause of its own, and `late` if it came back
    long after that which broke it was mended, or never.
    """

    number: int
    source: str
    object: str
    template: str
    start: float
    end: float
    peer: str = ""
    loose: bool = False
    remote: bool = False
    caused: bool = False
    late: bool = False

    @property
    def last_heard(self) -> float:
        """Its clear, or else its raise."""
        return self.start if self.late or math.isinf(self.end) else self.end

    @property
    def place(self) -> tuple[str, ...]:
        """The link, by its two ends; or else the object."""
        return (
            tuple(sorted((self.source, self.peer))) if self.peer else (self.source, "", self.object)
        )


@dataclass(eq=False)
class Outage:
    """Troubles with one cause. If it has several links, all of them touch its `centre`."""

    troubles: list[Trouble]
    centre: str = ""
    storm: bool = False
    start: float = math.inf
    end: float = -math.inf
    last_heard: float = -math.inf  # its latest raise or clear
    sources: set[str] = field(default_factory=set)  # that report it
    devices: set[str] = field(default_factory=set)  # those, and the ones that they report on
    linked: bool = False  # a trouble of it has a far end that is known
    loose: bool = False  # or one that is not

    def __post_init__(self) -> None:
        self._note(self.troubles)

    def take(self, other: "Outage") -> None:
        """Make the other's troubles its own."""
        self.troubles += other.troubles
        self.centre, self.storm = self.centre or other.centre, self.storm or other.storm
        self._note(other.troubles)

    def _note(self, troubles: list[Trouble]) -> None:
        for each in troubles:
            self.start, self.last_heard = (
                min(self.start, each.start),
                max(self.last_heard, each.last_heard),
            )
            self.end = max(self.end, each.start if each.late else each.end)
            self.sources.add(each.source)
            self.devices.update((each.source, each.peer or each.source))
            self.linked, self.loose = self.linked or bool(each.peer), self.loose or each.loose


def in_order(outages: Iterable[Outage]) -> list[Outage]:
    """By their start, and the same however they were found."""
    return sorted(outages, key=lambda each: (each.start, min(t.number for t in each.troubles)))
