"""Where the devices of an incident stand in its small drawing, and the links between them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

from duckdb import DuckDBPyConnection

from .events import OccurrenceDetail
from .story import Story

WIDTH = 400
_MOST_NEIGHBOURS = 8  # more names than this run into each other
_MOST_WITH_PORTS = 1
_RADII = (130, 78)
_MARGIN = 36
_LETTERS = 18
_HALF_NAME = 68  # units that half of the longest name takes

Ports = Mapping[tuple[str, str], tuple[str, str]]


@dataclass(frozen=True)
class Node:
    """A device. Its `name` is cut to fit, and is centred on `name_x` and `name_y`."""

    name: str
    x: int
    y: int
    name_x: int
    name_y: int
    is_root: bool


@dataclass(frozen=True)
class Edge:
    """A learned link, with the port at either end where there is room to name them."""

    one: Node
    other: Node
    ports: tuple[str, str]


@dataclass(frozen=True)
class Drawing:
    """The root is the first node. `left_out` devices took part and found no room."""

    height: int
    nodes: list[Node]
    edges: list[Edge]
    left_out: int


def read_ports(connection: DuckDBPyConnection) -> Ports:
    """The two ports of each pair of neighbours, under both orders of the pair."""
    query = "select source, peer, coalesce(object, ''), coalesce(peer_object, '') from links"
    ports = {}
    for source, peer, near, far in connection.execute(query).fetchall():
        ports[source, peer], ports[peer, source] = (near, far), (far, near)
    return ports


def draw(occurrence: OccurrenceDetail, story: Story, ports: Ports) -> Drawing:
    """The root in the middle, and around it the others, its own neighbours first."""
    root = occurrence.root_source
    names = [*(join.source for join in story.evidence.joins), *occurrence.sources]
    others = [name for name in dict.fromkeys(names) if name != root]
    shown = sorted(others, key=lambda name: (root, name) not in ports)[:_MOST_NEIGHBOURS]
    places = list(_places(len(shown)))
    top, middle = min(y for _, y in places) - _MARGIN, places[0][1]
    nodes = {
        name: _node(name, x, y - top, above=y < middle, is_root=name == root)
        for name, (x, y) in zip([root, *shown], places, strict=True)
    }
    edges = []
    for one, other in combinations(nodes, 2):
        if (one, other) in ports:
            ends = _ends(one, other, story, ports) if len(shown) <= _MOST_WITH_PORTS else ("", "")
            edges.append(Edge(nodes[one], nodes[other], ends))
    height = max(node.y for node in nodes.values()) + _MARGIN + 2
    left_out = occurrence.source_count - (root in names) - len(shown)
    return Drawing(height, list(nodes.values()), edges, left_out)


def _node(name: str, x: int, y: int, *, above: bool, is_root: bool) -> Node:
    """Two devices may stand close on either side of the middle, so long names move outwards."""
    shown, offset = _cut(name), x - WIDTH // 2
    needed = _HALF_NAME * len(shown) // _LETTERS
    name_x = WIDTH // 2 + int(math.copysign(max(abs(offset), needed), offset)) if offset else x
    return Node(shown, x, y, name_x, y + (-15 if above else 26), is_root)


def _places(others: int) -> Iterator[tuple[int, int]]:
    centre, (wide, high) = WIDTH // 2, _RADII
    if others == 1:
        yield from ((centre - wide, 0), (centre + wide, 0))
        return
    yield centre, 0
    for number in range(others):
        # Half a step off the vertical, so that no link runs through the root's name.
        angle = 2 * math.pi * (number + 0.5) / others
        yield centre - round(wide * math.sin(angle)), round(high * math.cos(angle))


def _ends(one: str, other: str, story: Story, ports: Ports) -> tuple[str, str]:
    """Two devices may have several links, so the ports are those that failed in this incident."""

    def end(source: str, usual: str) -> str:
        failed = [bar.object for bar in story.bars if bar.source == source]
        return _cut(usual if usual in failed else next(iter(failed), ""))

    near, far = ports[one, other]
    return end(one, near), end(other, far)


def _cut(name: str) -> str:
    """Names differ at their ends, so a long one loses its middle."""
    half = _LETTERS // 2
    return name if len(name) <= _LETTERS else f"{name[: half - 1]}…{name[-half:]}"
