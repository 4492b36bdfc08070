"""Where an outage began, and why we think so."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from ...conditions.spans import INSTANT, MOMENT
from ...conditions.states import CAUSES, read_state
from .summaries import LOGGED, Story, headline, summary
from .troubles import Outage


class Line(NamedTuple):
    """What the root is told from."""

    seconds: float
    source: str
    template: str
    port: str
    address: str
    peer: str
    name: str
    edge: int


@dataclass(frozen=True)
class Root:
    """`place` names the link or the device, and `headline` says what happened but not where.

    `traits` are the outage's shape and the kind of its cause, and then whether it is a storm.
    """

    root_source: str
    root_object: str
    root_reason: str
    summary: str
    headline: str
    place: str
    traits: str


def find_root(outage: Outage, lines: list[Line], ports: set[tuple[str, str]]) -> Root:
    """`lines` are the outage's, in order. `ports` holds every (source, object) that is a port."""
    broken = [each for each in outage.troubles if each.peer]
    broken = [] if outage.storm and 2 * len(broken) < len(outage.troubles) else broken
    # Sessions over several hops that failed with a link do not make it more than one.
    links = {each.place for each in broken if outage.centre or not each.remote} or {
        each.place for each in broken
    }
    opening = [line for line in lines if line.seconds <= outage.start + MOMENT]
    source, reason, cause = _source(outage, lines, opening, len(links))
    kind = read_state(cause.template).cause if cause else ""
    named_ports = _ports_named(outage, opening, ports)
    named = _object(outage, source, cause, named_ports.get(source, []), ports)
    own = next((t.place for t in broken if (t.source, t.object) == (source, named)), None)
    link = min(links) if len(links) == 1 else own if (source, named) in ports else None
    peer = next((end for end in link if end != source), "") if link else ""
    shape = "one link" if link else "many links" if links else "no link"
    # A line that names a port and no neighbour is about the port itself, not a session over it.
    of_ports = (line for line in opening if line.port and not (line.peer or line.address))
    shape += " with ports" * (
        bool(links) and any(not read_state(ln.template).cause for ln in of_ports)
    )
    place = "many sources" if outage.storm else " - ".join(link or [source])
    story = Story(
        outage,
        source,
        named,
        kind,
        peer,
        ports=tuple(
            each[0] if len(each) == 1 else ""
            for each in (named_ports.get(end, []) for end in (source, peer))
        ),
        links=len(links),
        heard=any(line.source == source for line in opening),
    )
    traits = ",".join([shape, kind or "no cause", *["storm"] * outage.storm])
    return Root(source, named, reason, summary(story), headline(story), place, traits)


def _source(
    outage: Outage, lines: list[Line], opening: list[Line], links: int
) -> tuple[str, str, Line | None]:
    causes = _causes(outage, lines)
    if outage.centre:
        cause = next((line for line in causes if line.source == outage.centre), None)
        also = f", and it logged {LOGGED[read_state(cause.template).cause]}" if cause else ""
        if not any(line.source == outage.centre for line in opening):
            also += ", and it was silent when they broke"
        return outage.centre, f"all {links} broken links touch it{also}", cause
    if causes:
        return (
            causes[0].source,
            f"it logged {LOGGED[read_state(causes[0].template).cause]}",
            causes[0],
        )
    if len(outage.devices) == 1:
        return min(outage.devices), "the only source that logged it", None
    direct = [each for each in outage.troubles if not each.remote] or outage.troubles
    silent = {each.peer for each in direct if each.peer} - {each.source for each in direct}
    if len(silent) == 1 and any(line.source in silent and line.edge > 0 for line in lines):
        return min(silent), "it logged the recovery, but not the failure", None
    parts = Counter(source for source, _ in {(each.source, each.object) for each in direct})
    (most, count), (_, next_count) = [*parts.most_common(2), ("", 0)][:2]
    if not links and not outage.storm and count > next_count and len(parts) > 2:
        return most, f"{count} of its parts failed, more than on any other source", None
    first = next(line.source for line in lines if line.source in parts)
    return (
        first,
        "it logged first" + "; the fault may be at either end of the link" * (links == 1),
        None,
    )


def _causes(outage: Outage, lines: list[Line]) -> list[Line]:
    """The strongest first. A cause comes before the failure, but a boot shows only afterwards."""
    devices, found = outage.devices, []
    for line in lines:
        cause = read_state(line.template).cause
        in_time = line.seconds <= outage.start + (INSTANT if cause == "change" else MOMENT)
        if cause and line.source in devices and (in_time or cause == "boot"):
            found.append((CAUSES.index(cause), line))
    # What every device says, such as "session shutdown", is an effect.
    sayers = Counter(template for template, _ in {(ln.template, ln.source) for _, ln in found})
    alone = [pair for pair in found if sayers[pair[1].template] == 1]
    return [line for _, line in sorted(alone, key=lambda pair: pair[0])]


def _ports_named(
    outage: Outage, opening: list[Line], ports: set[tuple[str, str]]
) -> dict[str, list[str]]:
    """By source, the ports that failed at the start; or else those that its lines named then."""
    early = [each for each in outage.troubles if each.start <= outage.start + 2 * MOMENT]
    failed: dict[str, dict[str, None]] = {}
    said: dict[str, dict[str, None]] = {}
    for each in early:
        if (each.source, each.object) in ports:
            failed.setdefault(each.source, {})[each.object] = None
    for line in opening:
        if line.port:
            said.setdefault(line.source, {})[line.port] = None
    return {source: list(names) for source, names in (said | failed).items()}


def _object(
    outage: Outage, source: str, cause: Line | None, failed: list[str], ports: set[tuple[str, str]]
) -> str:
    """A port goes before a neighbour's address, and a part before the many ports that it holds."""
    kind = read_state(cause.template).cause if cause else ""
    if cause and kind == "removal" and cause.name:
        return cause.name
    if kind == "boot" or (kind == "crash" and outage.centre):
        return ""
    if len(failed) == 1:
        return failed[0]
    if outage.centre or failed:
        return ""
    own = sorted(
        (each for each in outage.troubles if each.source == source),
        key=lambda each: (bool(each.peer), each.start),
    )
    return next((each.object for each in own if each.object), "")
