"""Conditions that have one cause are put together: a link's two ends, a device's links, flaps."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush

import numpy as np

from ...conditions.links import Graph
from ...conditions.spans import INSTANT, MOMENT, REACH
from ...conditions.states import read_state

# A device that is alive reports all the links that one cause broke within this time.
_AT_ONCE_SECONDS = 10.0
_HOLD_SECONDS = 180.0  # after which a session notices that its way is gone
_SETTLED_SECONDS = 2 * REACH  # by when an outage has broken all that it will, though it lasts
_WORSENS_SECONDS = 3600.0
# An object that fails again within this share of its usual time between faults is flapping.
_FLAP_SHARE = 0.05
LEAST_FLAP_SECONDS, _MOST_FLAP_SECONDS = 120.0, 900.0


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
            self.devices |= {each.source, each.peer or each.source}


def find_outages(troubles: Sequence[Trouble], graph: Graph, gap: float) -> list[Outage]:
    """In order of time. What fails again within `gap` seconds is flapping."""
    ordered = sorted(troubles, key=lambda each: (each.start, each.number))
    links = _broken_links(each for each in ordered if each.peer)
    remote = {link for link in links if all(each.remote for each in link.troubles)}
    direct = _around_devices([link for link in links if link not in remote])
    outages = _with_sessions(direct, [link for link in links if link in remote], graph.around)
    outages = _with_the_rest(outages, [each for each in ordered if not each.peer])
    return _without_flaps(_at_one_instant(in_order(outages), graph.neighbours), gap)


def flap_seconds(troubles: Sequence[Trouble]) -> float:
    """How soon an object must fail again for that to be no new fault, in this log."""
    failures = Counter(place for place, _ in {(t.place, t.start // REACH) for t in troubles})
    between = np.ptp([t.start for t in troubles] or [0]) * len(failures) / max(failures.total(), 1)
    return float(np.clip(_FLAP_SHARE * between, LEAST_FLAP_SECONDS, _MOST_FLAP_SECONDS))


def in_order(outages: Iterable[Outage]) -> list[Outage]:
    """By their start, and the same however they were found."""
    return sorted(outages, key=lambda each: (each.start, min(t.number for t in each.troubles)))


def _broken_links(troubles: Iterable[Trouble]) -> list[Outage]:
    """Both ends of a link and all its layers, though their timers differ."""
    links, latest = [], dict[tuple[str, ...], Outage]()
    for trouble in troubles:
        link = latest.get(trouble.place)
        if link and trouble.start <= min(link.end + INSTANT, link.troubles[-1].start + REACH):
            link.take(Outage([trouble]))
        else:
            latest[trouble.place] = Outage([trouble])
            links.append(latest[trouble.place])
    return links


def _around_devices(links: list[Outage]) -> list[Outage]:
    """The device that explains most links takes them first, so a bystander joins no two faults."""
    touching = defaultdict(list)
    for link in links:
        for device in link.troubles[0].place:
            touching[device].append(link)
    taken: set[Outage] = set()
    stars: list[Outage] = []
    queue: list[tuple] = []

    def offer(device: str, around: list[Outage]) -> None:
        for wave in _waves(device, around):
            if (peers := len({link.troubles[0].place for link in wave})) > 1:
                told = sum(_tells(device, link) for link in wave)
                heappush(queue, (-peers, told, wave[0].start, device, id(wave), wave))

    for device, around in touching.items():
        offer(device, around)
    while queue:
        *_, device, _, wave = heappop(queue)
        if taken.isdisjoint(wave):
            taken.update(wave)
            stars.append(Outage([each for link in wave for each in link.troubles], device))
        else:
            offer(device, [link for link in wave if link not in taken])
    return stars + [link for link in links if link not in taken]


def _tells(device: str, link: Outage) -> bool:
    return any(t.source == device and t.start <= link.start + MOMENT for t in link.troubles)


def _waves(device: str, links: list[Outage]) -> Iterator[list[Outage]]:
    """The links of a device that failed together. A dead one's fail as their timers run out."""
    wave: list[Outage] = []
    for link in links:
        if wave:
            still_down = {each.troubles[0].place for each in wave if each.end > link.start}
            unheard = not _tells(device, link) and not _tells(device, wave[-1])
            slow = len(still_down) > 1 or (still_down and unheard)
            if link.start - wave[-1].start > (REACH if slow else _AT_ONCE_SECONDS):
                yield wave
                wave = []
        wave.append(link)
    if wave:
        yield wave


def _with_sessions(
    direct: list[Outage], sessions: list[Outage], around: Mapping[str, set[str]]
) -> list[Outage]:
    """A session over several hops times out after a link or a device on its way has failed."""
    touching = defaultdict(list)
    for outage in direct:
        for device in outage.devices:
            touching[device].append((outage.start, outage.last_heard, outage))

    def causes(effect: Outage, devices: set[str]) -> list[Outage]:
        """Those on these devices that failed or recovered a timer before it; the latest first."""
        near = {
            outage
            for device in devices
            for start, last, outage in touching.get(device, ())
            if start - MOMENT <= effect.start <= min(last, start + _SETTLED_SECONDS) + _HOLD_SECONDS
        }
        return in_order(near)[::-1]

    effects, others, alone = [], [], []
    for link in sessions:
        failed = (
            o for o in causes(link, link.devices) if o.centre in link.devices and link.start < o.end
        )
        if host := next(failed, None):
            effects.append((host, link))
        else:
            others.append(link)
    for outage in in_order(_around_devices(others)):
        nearby = outage.devices.union(*(around.get(device, ()) for device in outage.devices))
        hosts = [o for o in causes(outage, nearby) if outage.start > o.start + INSTANT]
        if hosts and not any(each.caused for each in outage.troubles):
            effects.append((hosts[0], outage))
        else:
            alone.append(outage)
    over = {host: host.end + REACH for host, _ in effects}
    for host, effect in effects:
        host.take(Outage([replace(each, late=each.end > over[host]) for each in effect.troubles]))
    return direct + alone


def _with_the_rest(outages: list[Outage], troubles: list[Trouble]) -> list[Outage]:
    """A trouble with no far end joins what began on its device at that moment."""
    raises: dict[str, list[tuple[float, Outage]]] = defaultdict(list)
    for outage in outages:
        for each in outage.troubles:
            raises[each.source].append((each.start, outage))
            raises[each.peer].append((each.start, outage))
    for listed in raises.values():
        listed.sort(key=lambda pair: pair[0])
    times = {device: np.array([pair[0] for pair in listed]) for device, listed in raises.items()}
    alone, latest = [], dict[str, Outage]()
    for trouble in troubles:
        source, near = trouble.source, []
        if source in times:
            first, end = times[source].searchsorted(
                [trouble.start - MOMENT, trouble.start + MOMENT]
            )
            near = raises[source][first:end]
        if near:
            nearest = min(
                near, key=lambda pair: (pair[1].centre != source, abs(pair[0] - trouble.start))
            )
            nearest[1].take(Outage([trouble]))
        elif source in latest and trouble.start - latest[source].troubles[-1].start <= MOMENT:
            latest[source].take(Outage([trouble]))
        else:
            latest[source] = Outage([trouble])
            alone.append(latest[source])
    return outages + alone


def _at_one_instant(outages: list[Outage], neighbours: Mapping[str, set[str]]) -> list[Outage]:
    """Timing joins neighbours, and the ends of links whose far end is not known."""
    joined: list[Outage] = []
    recent: list[tuple[float, Outage]] = []
    for outage in outages:
        recent = [(start, other) for start, other in recent if outage.start - start <= INSTANT]
        host = next((other for _, other in recent if _belong(outage, other, neighbours)), None)
        if host:
            host.take(outage)
        else:
            joined.append(outage)
        recent = [*(pair for pair in recent if pair[1] is not host), (outage.start, host or outage)]
    return joined


def _belong(one: Outage, other: Outage, neighbours: Mapping[str, set[str]]) -> bool:
    linked = [any(each.peer for each in outage.troubles) for outage in (one, other)]
    if all(linked):
        return False
    ends = [
        has or any(t.loose for t in o.troubles) for o, has in zip((one, other), linked, strict=True)
    ]
    if all(ends):
        return True
    theirs = other.sources
    return any(not theirs.isdisjoint(neighbours.get(source, ())) for source in one.sources)


def _without_flaps(outages: list[Outage], gap: float) -> list[Outage]:
    """What fails again soon, or hangs on a device that is still down, is the same outage."""
    kept: list[Outage] = []
    latest: dict[tuple[str, ...], tuple[Outage, float]] = {}
    centres: dict[str, Outage] = {}
    ailing: dict[str, Outage] = {}
    for outage in outages:
        places = {each.place for each in outage.troubles}
        again = Counter(
            latest[place][0]
            for place in places
            if place in latest
            and outage.start - latest[place][1] <= _patience(latest[place][0], outage, gap)
        )
        host = next((other for other, count in again.items() if 2 * count > len(places)), None)
        if host is None:
            common = set.intersection(*({each.source, each.peer} for each in outage.troubles))
            down = (centres[device] for device in sorted(common) if device in centres)
            host = next((each for each in down if _is_down(each, outage.start)), None)
        if host is None and len(outage.devices) == 1:
            earlier = ailing.get(min(outage.devices))
            host = earlier if earlier and _worsens(earlier, outage) else None
        if host:
            host.take(outage)
        else:
            kept.append(outage)
        if len((host or outage).devices) == 1:
            ailing[min(outage.devices)] = host or outage
        if outage.centre:
            centres[outage.centre] = host or outage
        for each in outage.troubles:
            heard = each.last_heard
            before = latest.get(each.place, (None, 0.0))
            until = max(heard, before[1]) if before[0] is (host or outage) else heard
            latest[each.place] = host or outage, until
    return kept


def _patience(earlier: Outage, outage: Outage, gap: float) -> float:
    """A device that has come back may stumble; a link of it minutes later is a new fault."""
    return min(gap, 2 * MOMENT) if earlier.centre and not outage.centre else gap


def _worsens(earlier: Outage, outage: Outage) -> bool:
    """Whether a part that is ailing gets a graver alarm: a warning of heat, and then heat."""
    if not outage.start < min(earlier.end, earlier.troubles[-1].start + _WORSENS_SECONDS):
        return False
    one, other = earlier.troubles[-1], outage.troubles[0]
    if one.object and other.object:
        return one.object == other.object
    return bool(read_state(one.template).topic & read_state(other.template).topic)


def _is_down(outage: Outage, second: float) -> bool:
    """Whether most links of its centre are still down. One that never returns proves nothing."""
    links = {each.place for each in outage.troubles if each.peer}
    down = {each.place for each in outage.troubles if each.peer and second < each.last_heard}
    return 2 * len(down) > len(links)
