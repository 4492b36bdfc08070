"""The neighbourhoods of a network's elements, from a list of its links."""

import codecs
import csv
import logging
from collections import defaultdict
from pathlib import Path

import numpy as np

from ..counts import Counts
from ..errors import InputError
from ..settings.method import TopologySettings

logger = logging.getLogger(__name__)


def neighbourhoods(counts: Counts, topology: TopologySettings) -> list[np.ndarray]:
    """The sorted columns of each element and its neighbours; none if no topology is set.

    Equal neighbourhoods are given once. A source that no link names is its own neighbourhood.
    Names match whatever their case.
    """
    if topology.edges is None:
        return []
    columns = defaultdict(list)
    for column, source in enumerate(counts.types["source"]):
        columns[source.casefold()].append(column)
    near: dict[str, set[str]] = defaultdict(set)
    for one, other in read_links(Path(topology.edges).expanduser()):
        near[one] |= {one, other}
        near[other] |= {one, other}
    if columns and near.keys().isdisjoint(columns):
        logger.warning("topology.edges names none of the sources, such as %r", min(columns))
    groups = [*near.values(), *({source} for source in columns if source not in near)]
    if topology.hops == 2:
        groups = [group.union(*(near.get(name, ()) for name in group)) for group in groups]
    distinct = {tuple(sorted(name for name in group if name in columns)) for group in groups}
    return [
        np.sort(np.concatenate([columns[source] for source in sources]))
        for sources in sorted(distinct)
        if sources
    ]


def read_links(path: Path) -> list[tuple[str, str]]:
    """The first two fields of each row, in lower case.

    A header needs no care: it links two elements that log nothing.
    """
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"topology.edges: cannot read {path}: {error.strerror}") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    rows = [
        (number, line.strip())
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith("#")
    ]
    if not rows:
        raise InputError(f"topology.edges: {path} holds no link")
    separator = next((mark for mark in "\t;,|" if mark in rows[0][1]), " ")
    links = []
    for number, line in rows:
        names = _fields(line, separator)[:2]
        if len(names) < 2 or not all(names):
            raise InputError(f"topology.edges: line {number} of {path} is not a pair of sources")
        links.append((names[0], names[1]))
    return links


def _fields(line: str, separator: str) -> list[str]:
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [field.strip().casefold() for field in fields]
