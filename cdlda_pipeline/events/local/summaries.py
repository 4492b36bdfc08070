"""An outage in one line, with real values."""

import math
import re
from collections import Counter
from dataclasses import dataclass

from ..labels import lasting, phrase
from .troubles import Outage

LOGGED = {
    "crash": "a crash",
    "boot": "a boot",
    "removal": "the removal of a part",
    "reset": "a reset",
    "stop": "a program's end",
    "change": "a change of configuration",
}
_DID = {
    "crash": "had a crash",
    "boot": "went down and booted",
    "reset": "was reset",
    "stop": "stopped a program",
    "change": "was reconfigured",
}
_PROTOCOL = re.compile(r"(?i)(?<![a-z])(bgp|ospf|is-?is|eigrp|ldp|rsvp|pim|lacp|vrrp|hsrp|bfd)")
_LEAST_FLAPS = 3


@dataclass(frozen=True)
class Story:
    """The root `source`, its `object` and the kind of `cause` that it logged, if any.

    If one link broke, `peer` is its far end and `ports` are those at both ends, where known.
    `heard` says that the root logged anything as it began.
    """

    outage: Outage
    source: str
    object: str
    cause: str
    peer: str
    ports: tuple[str, ...]
    links: int
    heard: bool

    @property
    def template(self) -> str:
        """What the root said of its object, or what most devices of a storm said."""
        troubles = self.outage.troubles
        if self.outage.storm:
            return Counter(each.template for each in troubles).most_common(1)[0][0]
        return min(
            troubles, key=lambda t: (t.source != self.source, t.object != self.object, t.start)
        ).template


def headline(story: Story) -> str:
    """What happened, but not where."""
    after = f" after {LOGGED[story.cause]}" if story.cause not in ("", "boot") else ""
    if story.outage.storm or not story.links:
        return phrase(story.template)
    if story.cause == "boot":
        return "Device down and booted"
    if story.peer:
        return ("Link down" if any(story.ports) else "Session down") + after
    return ("Neighbours lost" if story.heard or story.cause else "Device down") + after


def summary(story: Story) -> str:
    """Such as "Link leaf7 swp3 - spine3 swp7 down for 3 min; 1 BGP session lost"."""
    outage = story.outage
    seconds = outage.last_heard - outage.start
    flaps = sum(
        (each.source, each.object) == (story.source, story.object) for each in outage.troubles
    )
    if flaps >= _LEAST_FLAPS and (story.object or not story.links):
        course = f" {flaps} times in {lasting(seconds)}"
    else:
        course = f" for {lasting(seconds)}" if seconds >= 1 and outage.end < math.inf else ""
    late = len({each.place for each in outage.troubles if each.late})
    course += ", not yet cleared" * math.isinf(outage.end)
    return _what(story) + course + _sessions(outage) + f"; {late} stayed down after it" * bool(late)


def _what(story: Story) -> str:
    source, others = story.source, len(story.outage.sources - {story.source})
    if story.outage.storm:
        return f"{phrase(story.template)} on {len(story.outage.sources)} sources"
    if story.peer:
        ends = (source, story.ports[0], "-", story.peer, story.ports[1])
        return " ".join(filter(None, ("Link" if any(story.ports) else "Session", *ends, "down")))
    if not story.links:
        more = f", and {others} more source{'s' * (others > 1)}" if others else ""
        return f"{source}: {phrase(story.template, story.object)}{more}"
    did = _DID.get(story.cause, "failed" if story.heard else "went silent")
    did = f"lost {story.object or 'a part'}" if story.cause == "removal" else did
    return f"{source} {did}: {story.links} neighbours lost"


def _sessions(outage: Outage) -> str:
    ends = {
        (named[1].upper(), each.place, each.source, each.object)
        for each in outage.troubles
        if each.peer and (named := _PROTOCOL.search(each.template))
    }
    sessions: Counter[tuple] = Counter()
    for (protocol, place, _), count in Counter(end[:3] for end in ends).items():
        sessions[protocol, place] = max(sessions[protocol, place], count)  # both ends may tell
    counted = sorted(Counter(protocol for protocol, _ in sessions.elements()).items())
    lost = ", ".join(f"{count} {protocol}" for protocol, count in counted)
    return f"; {lost} session{'s' * (sessions.total() > 1)} lost" if lost else ""
