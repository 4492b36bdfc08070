"""Where an outage began, why we think so, and what to tell the operator."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from ...conditions.spans import INSTANT, MOMENT
from ...conditions.states import CAUSES, read_state
from ..labels import lasting, phrase
from .outages import Outage, Trouble

_PROTOCOL = re.compile(r"(?i)(?<![a-z])(bgp|ospf|is-?is|eigrp|ldp|rsvp|pim|lacp|vrrp|hsrp|bfd)")
_LOGGED = {
    "crash": "a crash",
    "boot": "a boot",
    "removal": "the removal of a part",
    "reset": "a reset",
    "change": "a change of configuration",
}
_LEAST_FLAPS = 3


class Line(NamedTuple):
    """What the root is told from."""

    seconds: float
    source: str
    template: str
    text: str
    port: str
    name: str
    edge: int


@dataclass(frozen=True)
class Root:
    """`place` names the link or the device, and `headline` says what happened but not where.

    `traits` are the outage's shape and the kind of its cause, and then any others.
    """

    source: str
    object: str
    reason: str
    summary: str
    headline: str
    place: str
    traits: tuple[str, ...]


def find_root(outage: Outage, lines: list[Line], ports: set[tuple[str, str]]) -> Root:
    """`lines` are the outage's, in order. `ports` holds every (source, object) that is a port."""
    links = {each.place for each in outage.troubles if each.peer}
    source, reason, cause = _source(outage, lines, len(links))
    own = [each for each in outage.troubles if each.source == source]
    early = [each for each in own if each.start <= outage.start + 2 * MOMENT] or own
    named = _object(early, cause, ports, whole=bool(outage.centre))
    flaps = max(Counter((t.source, t.object) for t in own if t.object == named).values(), default=0)
    one_link = len(links) == 1 or (bool(links) and (source, named) in ports)
    traits = ["one link" if one_link else "many links" if links else "no link"]
    kind = read_state(cause.template).cause if cause else ""
    traits += [kind or "no cause"]
    traits += ["flaps"] * (flaps >= _LEAST_FLAPS and bool(named or not links))
    traits += ["storm"] * outage.storm
    if one_link:
        link = next((t for t in own if t.object == named and t.peer), None)
        link = link or next(t for t in outage.troubles if t.peer)
        place = " - ".join(link.place)
        what = _link(outage, source, named, link, ports)
    else:
        place, what = source, _device(outage, source, named, lines, cause, len(links))
    summary = what + _course(outage, traits, flaps)
    return Root(
        source,
        named,
        reason,
        summary,
        _headline(outage, source, kind, traits[0], ports),
        place,
        tuple(traits),
    )


def _headline(
    outage: Outage, source: str, kind: str, shape: str, ports: set[tuple[str, str]]
) -> str:
    after = f" after {_LOGGED[kind]}" if kind and kind != "boot" else ""
    if shape == "many links":
        heard = any(
            t.source == source and t.start <= outage.start + MOMENT for t in outage.troubles
        )
        return (
            "Device down and booted"
            if kind == "boot"
            else ("All neighbours lost" if heard or kind else "Device down") + after
        )
    if shape == "one link":
        physical = any((each.source, each.object) in ports for each in outage.troubles)
        return ("Link down" if physical else "Session down") + after
    own = next((each for each in outage.troubles if each.source == source), outage.troubles[0])
    return phrase(own.template)


def _source(outage: Outage, lines: list[Line], links: int) -> tuple[str, str, Line | None]:
    causes = _causes(outage, lines)
    if outage.centre:
        cause = next((line for line in causes if line.source == outage.centre), None)
        heard = any(
            ln.source == outage.centre for ln in lines if ln.seconds <= outage.start + MOMENT
        )
        also = f", and it logged {_LOGGED[read_state(cause.template).cause]}" if cause else ""
        also += "" if heard else ", and it was silent when they broke"
        return outage.centre, f"all {links} broken links touch it{also}", cause
    if causes:
        what = _LOGGED[read_state(causes[0].template).cause]
        return causes[0].source, f"it logged {what}", causes[0]
    if len(outage.devices) == 1:
        return lines[0].source, "the only source that logged it", None
    reporters = outage.sources
    silent = sorted(outage.devices - reporters)
    if len(silent) == 1 and any(line.source == silent[0] and line.edge > 0 for line in lines):
        return silent[0], "it logged the recovery, but not the failure", None
    several = Counter(source for source, _ in {(t.source, t.object) for t in outage.troubles})
    (most, count), (_, next_count) = [*several.most_common(2), ("", 0)][:2]
    if not links and not outage.storm and count > next_count and len(reporters) > 2:
        return most, f"{count} of its parts failed, more than on any other source", None
    either = "; the fault may be at either end of the link" if links == 1 else ""
    return lines[0].source, f"it logged first{either}", None


def _causes(outage: Outage, lines: list[Line]) -> list[Line]:
    """The strongest first. A cause comes before the failure, but a boot shows only afterwards."""
    found = []
    for line in lines:
        cause = read_state(line.template).cause
        if cause and (
            line.seconds <= outage.start + (INSTANT if cause == "change" else MOMENT)
            or cause == "boot"
        ):
            found.append((CAUSES.index(cause), line))
    # What every device says, such as "session shutdown", is an effect.
    sayers = Counter(template for template, _ in {(ln.template, ln.source) for _, ln in found})
    alone = [pair for pair in found if sayers[pair[1].template] == 1]
    return [line for _, line in sorted(alone, key=lambda pair: pair[0])]


def _object(
    own: list[Trouble], cause: Line | None, ports: set[tuple[str, str]], whole: bool
) -> str:
    """A port goes before a neighbour's address, and a part before the many ports that it holds."""
    failed = list(dict.fromkeys(each.object for each in own if (each.source, each.object) in ports))
    parts = [
        each.object for each in own if each.object and not each.peer and each.object not in failed
    ]
    kind = read_state(cause.template).cause if cause else ""
    if cause and kind == "removal" and cause.name:
        return cause.name
    if len(failed) == 1 and kind not in ("crash", "boot"):
        return failed[0]
    if whole or kind == "boot" or failed:
        return ""
    return next(iter(parts), "") or next((each.object for each in own), "")


def _link(
    outage: Outage, source: str, named: str, link: Trouble, ports: set[tuple[str, str]]
) -> str:
    peer = (
        next(end for end in (*link.place, source) if end != source)
        if source in link.place
        else link.peer
    )
    far = next(
        (t.object for t in outage.troubles if t.source == peer and (peer, t.object) in ports), ""
    )
    near = named if (source, named) in ports else ""
    kind = "Link" if near or far else "Session"
    return " ".join(filter(None, (kind, source, near, "-", peer, far, "down")))


def _device(
    outage: Outage, source: str, named: str, lines: list[Line], cause: Line | None, links: int
) -> str:
    first = next((t for t in outage.troubles if t.source == source and t.object == named), None)
    said = phrase((first or outage.troubles[0]).template, named)
    if outage.storm:
        usual = Counter(each.template for each in outage.troubles).most_common(1)[0][0]
        return f"{phrase(usual)} on {len(outage.sources)} sources"
    if not links:
        others = len(outage.sources - {source})
        return f"{source}: {said}" + (
            f", and {others} more source{'s' * (others > 1)}" if others else ""
        )
    kind = read_state(cause.template).cause if cause else ""
    heard = any(ln.source == source for ln in lines if ln.seconds <= outage.start + MOMENT)
    verb = {"crash": "had a crash", "boot": "went down and booted", "reset": "was reset"}
    verb |= {"removal": f"lost {named or 'a part'}", "change": "was reconfigured"}
    did = verb.get(kind, "failed" if heard else "went silent")
    return f"{source} {did}: {links} neighbours lost"


def _course(outage: Outage, traits: list[str], flaps: int) -> str:
    seconds = outage.last_heard - outage.start
    if "flaps" in traits:
        text = f" {flaps} times in {lasting(seconds)}"
    else:
        text = f" for {lasting(seconds)}" if seconds >= 1 and outage.end < math.inf else ""
    text += ", not yet cleared" if math.isinf(outage.end) else ""
    ends = {
        (named[1].upper(), each.place, each.source, each.object)
        for each in outage.troubles
        if each.peer and (named := _PROTOCOL.search(each.template))
    }
    # Both ends may report a session.
    sessions: Counter[tuple] = Counter()
    for (protocol, place, _), count in Counter(end[:3] for end in ends).items():
        sessions[protocol, place] = max(sessions[protocol, place], count)
    counted = sorted(Counter(protocol for protocol, _ in sessions.elements()).items())
    lost = ", ".join(f"{count} {protocol}" for protocol, count in counted)
    return text + (f"; {lost} session{'s' * (sessions.total() > 1)} lost" if lost else "")
