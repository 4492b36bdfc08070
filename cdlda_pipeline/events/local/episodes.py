"""The local episodes of a window: every outage with its lines and its root."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...conditions.links import Links
from ...conditions.objects import SPEAKS_OF_LINK
from ...conditions.pairing import Conditions
from .bursts import find_bursts, is_habit, is_troubled
from .members import NONE, assign_lines
from .outages import Outage, Trouble, find_outages
from .roots import Line, find_root
from .storms import join_storms

_STRONG_NATS = 20.0  # about what one failure and its recovery on one source give
_COLUMNS = {
    "root_source": "str",
    "root_object": "str",
    "root_reason": "str",
    "summary": "str",
    "headline": "str",
    "place": "str",
    "traits": "str",
    "onset": "float64",
    "recovery": "float64",
    "open": "bool",
    "sure": "bool",
}


@dataclass(frozen=True)
class LocalEpisodes:
    """A row of `table` for each episode, and the episode of each line and condition, or -1.

    An episode is `sure` if the counts have nothing to add to it; the others are incidents only if
    the model of the counts has no other use for their lines. `onset` and `recovery` are the times
    of its first raise and its first clear. `strength` is how unlikely its lines were, in nats.
    """

    table: pd.DataFrame
    of_lines: np.ndarray
    of_conditions: np.ndarray


def find_episodes(conditions: Conditions, links: Links, span: float, sources: int) -> LocalEpisodes:
    """`span` is the log's length in seconds, and `sources` how many log in it."""
    lines, table, peers = conditions.lines, conditions.table, links.peers()
    habit = is_habit(lines, span)
    troubles = list(_of_conditions(table, lines, peers))
    usual = habit[table["raised"]]
    neighbours = set(zip(links.table["source"], links.table["peer"], strict=True))

    def is_news(trouble: Trouble) -> bool:
        return bool(trouble.peer) or trouble.number >= len(table) or not usual[trouble.number]

    def owners_of(outages: list[Outage]) -> tuple[np.ndarray, np.ndarray]:
        of_troubles = np.full(len(table) + len(lines), NONE)
        for number, outage in enumerate(outages):
            of_troubles[[each.number for each in outage.troubles]] = number
        owners, own = np.full(len(lines), NONE), of_troubles[: len(table)]
        owners[table["raised"]] = own
        owners[table["cleared"][table["cleared"] >= 0]] = own[table["cleared"] >= 0]
        return owners, of_troubles

    outages = join_storms(find_outages(troubles, neighbours))
    outages = [each for each in outages if each.storm or any(map(is_news, each.troubles))]
    owners = assign_lines(lines, owners_of(outages)[0], outages, peers)

    free = lines[(owners == NONE) & (lines["edge"] == 0) & ~habit & is_troubled(lines)]
    bursts = lines.join(find_bursts(free, lines, span, sources), how="inner")
    first_lines = bursts.index.to_series().groupby(bursts["burst"]).transform("min")
    travelling = set(len(table) + first_lines[bursts["travelling"]])
    if len(bursts):
        found = join_storms(find_outages(list(_of_bursts(bursts, len(table))), neighbours))
        more = np.where(owners == NONE, NONE, len(found))  # taken already
        more[bursts.index] = owners_of(found)[1][len(table) + first_lines]
        more = assign_lines(lines, more, found, peers)
        owners = np.where((owners == NONE) & (more != NONE), more + len(outages), owners)
        outages += found

    paired = table["paired"].tolist()
    ports = set(zip(lines["source"], lines["port"], strict=True)) - {
        (s, "") for s in set(lines["source"])
    }
    members = _lines_by_owner(lines, owners)
    rows = []
    for number, outage in enumerate(outages):
        root = find_root(outage, members[number], ports)
        own = [each for each in outage.troubles if each.number < len(table)]
        cleared = any(paired[each.number] for each in own)
        confirmed = len({each.source for each in own if each.peer}) > 1
        sure = cleared or confirmed or any(each.number in travelling for each in outage.troubles)
        described = root.source, root.object, root.reason, root.summary, root.headline, root.place
        recovery = min((each.end for each in own), default=math.inf)
        rows.append(
            (
                *described,
                ",".join(root.traits),
                outage.start,
                recovery,
                math.isinf(outage.end),
                sure,
            )
        )
    episodes = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    episodes["strength"] = _strengths(lines, owners, span / 60 * sources).reindex(episodes.index)
    return LocalEpisodes(episodes, owners, owners_of(outages)[1][: len(table)])


def stand_out(episodes: pd.DataFrame, sensitivity: float) -> pd.DataFrame:
    """All of them, unless `sensitivity` is below 1: at a half, those with `_STRONG_NATS`."""
    return episodes[episodes["strength"] >= _STRONG_NATS * (1 / sensitivity - 1)]


def _strengths(lines: pd.DataFrame, owners: np.ndarray, source_minutes: float) -> pd.Series:
    heard = (
        lines[["source", "template"]]
        .assign(owner=owners, minute=lines["seconds"] // 60)
        .drop_duplicates()
    )
    nats = np.log1p(source_minutes / heard.groupby("template")["owner"].transform("size"))
    return nats.groupby(heard["owner"]).sum()


def _of_conditions(table: pd.DataFrame, lines: pd.DataFrame, peers: dict) -> Iterator[Trouble]:
    raised = lines.iloc[table["raised"]]
    columns = (table[name].tolist() for name in ("source", "object", "template", "start", "kind"))
    others = zip(table["end"].fillna(math.inf), raised["port"], raised["peer"], strict=True)
    for number, (source, name, template, start, kind, (end, port, peer)) in enumerate(
        zip(*columns, others, strict=True)
    ):
        peer = peers.get((source, name)) or peers.get((source, port)) or (peer if name else "")
        loose = kind in ("port", "address") or (not kind and bool(SPEAKS_OF_LINK.search(template)))
        yield Trouble(number, source, name, template, start, end, peer, loose and not peer)


def _of_bursts(bursts: pd.DataFrame, offset: int) -> Iterator[Trouble]:
    """Each is numbered for its first line, and known by its gravest."""
    of_link = bursts["template"].map(
        {t: bool(SPEAKS_OF_LINK.search(t)) for t in set(bursts["template"])}
    )
    spans = bursts.assign(first=bursts.index, loose=of_link).groupby("burst")
    spans = spans.agg(
        first=("first", "min"),
        start=("seconds", "min"),
        end=("seconds", "max"),
        loose=("loose", "max"),
    )
    gravest = bursts.sort_values(["severity", "seconds", "template"]).drop_duplicates("burst")
    for row in gravest.join(spans, on="burst").itertuples():
        number, named = offset + row.first, row.port or row.name
        yield Trouble(number, row.source, named, row.template, row.start, row.end, "", row.loose)


def _lines_by_owner(lines: pd.DataFrame, owners: np.ndarray) -> dict[int, list[Line]]:
    owned = lines[owners != NONE]
    members: dict[int, list[Line]] = {}
    rows = zip(*(owned[name].tolist() for name in Line._fields), strict=True)
    for owner, row in zip(owners[owners != NONE].tolist(), rows, strict=True):
        members.setdefault(owner, []).append(Line(*row))
    return members
