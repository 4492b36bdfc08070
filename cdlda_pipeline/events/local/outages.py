"""Conditions that have one cause are put together: a link's two ends, a device's links."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from heapq import heappop, heappush

import numpy as np

from ...conditions.links import Graph
from ...conditions.spans import INSTANT, MOMENT, REACH
from .flaps import without_flaps
from .troubles import Outage, Trouble, in_order

# A device that is alive reports all the links that one cause broke within this time.
_AT_ONCE_SECONDS = 10.0
_HOLD_SECONDS = 180.0  # after which a session notices that its way is gone
_SETTLED_SECONDS = 2 * REACH  # by when an outage has broken all that it will, though it lasts


def find_outages(troubles: Sequence[Trouble], graph: Graph, gap: float) -> list[Outage]:
    """In order of time. What fails again within `gap` seconds is flapping."""
    ordered = sorted(troubles, key=lambda each: (each.start, each.number))
    links = _broken_links(each for each in ordered if each.peer)
    remote = {link for link in links if all(each.remote for each in link.troubles)}
    direct = _around_devices([link for link in links if link not in remote])
    outages = _with_sessions(direct, [link for link in links if link in remote], graph.around)
    outages = _with_the_rest(outages, [each for each in ordered if not each.peer])
    return without_flaps(_at_one_instant(in_order(outages), graph.neighbours), gap)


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
    if one.linked and other.linked:
        return False
    if (one.linked or one.loose) and (other.linked or other.loose):
        return True
    theirs = other.sources
    return any(not theirs.isdisjoint(neighbours.get(source, ())) for source in one.sources)
