"""The local episodes of a window: every outage with its lines and its root."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from ...conditions.learned import Learned
from ...conditions.links import Graph, Links
from ...conditions.objects import SPEAKS_OF_LINK
from ...conditions.pairing import Conditions
from ...conditions.spans import INSTANT, MOMENT, REACH
from ...conditions.states import read_state
from .bursts import find_bursts, is_troubled
from .flaps import flap_seconds
from .members import NONE, assign_lines, is_near
from .outages import find_outages
from .roots import Line, Root, find_root
from .storms import join_storms
from .troubles import Outage, Trouble, in_order
from .usual import Usual

_STRONG_NATS = 20.0  # about what one failure and its recovery on one source give
_AGREED_SHARE = 0.2  # low, since a dead neighbour reports nothing
_MOSTLY_REMOTE = 0.6
_COMPANY = 3  # different sources or templates
_COLUMNS = dict.fromkeys((each.name for each in fields(Root)), "str")
_COLUMNS |= dict.fromkeys(("onset", "recovery", "end"), "float64") | {
    "open": "bool",
    "sure": "bool",
}


@dataclass(frozen=True)
class LocalEpisodes:
    """A row of `table` for each episode, and the episode of each line and condition, or -1.

    A row has the fields of `Root`; the `onset` and `recovery`, which are the times of its first
    raise and its first clear; the `end` of its conditions; whether it is `open`; and its
    `strength` in nats. An episode is
    `sure` if the counts have nothing to add to it. The others are incidents only if the model of
    rates has no other use for their lines. `usual` and `scales` are as in `Learned`.
    """

    table: pd.DataFrame
    of_lines: np.ndarray
    of_conditions: np.ndarray
    usual: pd.DataFrame
    scales: pd.DataFrame


def find_episodes(
    conditions: Conditions, links: Links, span: float, sources: int, learned: Learned | None = None
) -> LocalEpisodes:
    """`span` is the log's length in seconds, and `sources` how many log in it."""
    lines, table, usual = (
        conditions.lines,
        conditions.table,
        Usual(conditions.lines, span, sources, learned),
    )
    habit, troubles = usual.is_habit(), list(_of_conditions(table, lines, links))
    gap = float(learned.scales["flap_seconds"].iloc[0]) if learned else flap_seconds(troubles)
    graph, peers = links.graph(), links.peers()
    raised = table["raised"]
    commonplace = usual.is_commonplace(
        lines.iloc[raised], (table["end"] - table["start"]).to_numpy()
    )
    agreed = usual.agreed(_votes(troubles), _AGREED_SHARE)
    is_usual, familiar = habit[raised] | commonplace, usual.is_familiar()[raised]
    outages = _news(troubles, agreed, is_usual, familiar, graph, gap)
    of_conditions, owners = _owners(outages, len(table)), np.full(len(lines), NONE)
    late = table.index.isin(
        [each.number for outage in outages for each in outage.troubles if each.late]
    )
    for edge in (table["raised"], table["cleared"].mask(late, NONE)):
        owners[edge[edge >= 0]] = of_conditions[edge >= 0]
    near = is_near(lines, outages, graph.around) | (owners != NONE)
    chatter, echo = usual.company(near)
    owners = assign_lines(lines, owners, outages, peers, graph.around, chatter, echo)
    paired = table["paired"].tolist()
    rows = [
        (min(each.end for each in outage.troubles), _is_sure(outage, paired)) for outage in outages
    ]

    free = (owners == NONE) & (lines["edge"] == 0) & ~habit & is_troubled(lines, echo)
    bursts = lines.join(find_bursts(lines[free], lines, usual), how="inner")
    if len(bursts):
        found = join_storms(find_outages(list(_of_bursts(bursts)), graph, gap))
        more = np.where(owners == NONE, NONE, len(found))  # taken already
        more[bursts.index] = _owners(found, bursts["burst"].max() + 1)[bursts["burst"]]
        chatter, _ = usual.company(is_near(lines, found, {}) | (more != NONE))
        more = assign_lines(lines, more, found, peers, {}, chatter, np.zeros(len(lines), bool))
        owners = np.where((owners == NONE) & (more != NONE), more + len(outages), owners)
        travelling = set(bursts.loc[bursts["travelling"], "burst"])
        rows += [(math.inf, any(each.number in travelling for each in o.troubles)) for o in found]
        outages += found

    ports = set(
        lines.loc[lines["port"] != "", ["source", "port"]].itertuples(index=False, name=None)
    )
    members = _lines_by_owner(lines, owners)
    described = [
        (
            *vars(find_root(outage, members[n], ports)).values(),
            outage.start,
            recovery,
            outage.last_heard,
            any(math.isinf(each.end) for each in outage.troubles),
            sure,
        )
        for n, (outage, (recovery, sure)) in enumerate(zip(outages, rows, strict=True))
    ]
    episodes = pd.DataFrame(described, columns=list(_COLUMNS)).astype(_COLUMNS)
    episodes["strength"] = _strengths(lines, owners, usual).reindex(episodes.index)
    scales = pd.DataFrame({"span": [usual.span], "flap_seconds": [gap]})
    scales["timed_alarms"] = lines["timed"].any()
    return LocalEpisodes(episodes, owners, of_conditions, usual.with_outages(near), scales)


def stand_out(episodes: pd.DataFrame, sensitivity: float) -> pd.DataFrame:
    """All of them, unless `sensitivity` is below 1: at a half, those with `_STRONG_NATS`."""
    return episodes[episodes["strength"] >= _STRONG_NATS * (1 / sensitivity - 1)]


def _owners(outages: list[Outage], troubles: int) -> np.ndarray:
    owners = np.full(troubles, NONE)
    for number, outage in enumerate(outages):
        owners[[each.number for each in outage.troubles]] = number
    return owners


def _news(
    troubles: list[Trouble],
    agreed: set[tuple[str, str]],
    usual: np.ndarray,
    familiar: np.ndarray,
    graph: Graph,
    gap: float,
) -> list[Outage]:
    """The outages, but for what happens all the time. That is kept apart, so it stretches none.

    A `usual` trouble is news only in a storm, if the far end of its link tends to agree, or in the
    company of others that are not `familiar` on their sources.
    """
    dull = {t for t in troubles if usual[t.number] and (t.source, t.template) not in agreed}
    keen = find_outages([each for each in troubles if each not in dull], graph, gap)
    alone = [replace(each, peer="", loose=False, remote=False) for each in dull]
    rare, others = (
        find_outages([t for t in alone if familiar[t.number] == known], graph, gap)
        for known in (False, True)
    )
    others += rare
    wanted = {
        *keen,
        *(o for o in rare if len({(t.source, t.template) for t in o.troubles}) >= _COMPANY),
    }
    return [each for each in join_storms(in_order(keen + others)) if each.storm or each in wanted]


def _votes(troubles: list[Trouble]) -> dict[tuple[str, str], list[bool]]:
    """By source and template, whether the far end reported each broken link too."""
    starts, votes = defaultdict(list), defaultdict(list)
    linked = [each for each in troubles if each.peer]
    for each in linked:
        starts[each.source, each.peer].append(each.start)
    for each in linked:
        theirs = starts.get((each.peer, each.source), [])
        near = _has_any(theirs, each.start - REACH, each.start + REACH)
        votes[each.source, each.template].append(near)
    return votes


def _has_any(times: list[float], start: float, end: float) -> bool:
    return bisect(times, end) > bisect(times, start)


def _is_sure(outage: Outage, paired: list[bool]) -> bool:
    """It is of a kind that has a recovery, or more than one device reports its broken links."""
    reporters = {each.source for each in outage.troubles if each.peer}
    return len(reporters) > 1 or any(paired[each.number] for each in outage.troubles)


def _strengths(lines: pd.DataFrame, owners: np.ndarray, usual: Usual) -> pd.Series:
    heard = lines[["source", "template"]].assign(owner=owners, minute=lines["seconds"] // 60)
    heard = heard[owners != NONE].drop_duplicates()
    anywhere = heard["template"].map(usual.table.groupby("template")["minutes"].sum())
    return np.log1p(usual.source_minutes / anywhere.astype(float)).groupby(heard["owner"]).sum()


def _of_conditions(table: pd.DataFrame, lines: pd.DataFrame, links: Links) -> Iterator[Trouble]:
    peers, shared = links.peers(), set(links.ends.loc[links.ends["shared"], "object"])
    raised = lines.iloc[table["raised"]].reset_index(drop=True)
    rows = table.assign(end=table["end"].fillna(math.inf), port=raised["port"], peer=raised["peer"])
    telling = lines[
        lines["template"].isin({t for t in set(lines["template"]) if read_state(t).cause})
    ]
    causes = telling.groupby("source")["seconds"].agg(list).to_dict() if shared else {}
    # Where few lines tell, a session is taken to be of the same reach as most of its kind.
    afar = table["object"].isin(shared) & (raised["port"] == "")
    rows["afar"] = afar | (afar.groupby(table["template"]).transform("mean") > _MOSTLY_REMOTE)
    for row in rows.itertuples():
        source, name = row.source, row.object
        peer = (
            peers.get((source, name)) or peers.get((source, row.port)) or (row.peer if name else "")
        )
        of_link = row.kind in ("port", "address") or (
            not row.kind and SPEAKS_OF_LINK.search(row.template)
        )
        remote = bool(peer) and row.afar
        caused = remote and any(
            _has_any(causes.get(end, []), row.start - MOMENT, row.start + INSTANT)
            for end in (source, peer)
        )
        yield Trouble(
            row.Index,
            source,
            name,
            row.template,
            row.start,
            row.end,
            peer,
            bool(of_link and not peer),
            remote,
            caused,
        )


def _of_bursts(bursts: pd.DataFrame) -> Iterator[Trouble]:
    """Each is known by its gravest line."""
    of_link = bursts["template"].map(
        {t: bool(SPEAKS_OF_LINK.search(t)) for t in set(bursts["template"])}
    )
    spans = bursts.assign(loose=of_link).groupby("burst")
    spans = spans.agg(start=("seconds", "min"), end=("seconds", "max"), loose=("loose", "max"))
    gravest = bursts.sort_values(["severity", "seconds", "template"]).drop_duplicates("burst")
    for row in gravest.join(spans, on="burst").itertuples():
        named = row.port or row.name
        yield Trouble(row.burst, row.source, named, row.template, row.start, row.end, "", row.loose)


def _lines_by_owner(lines: pd.DataFrame, owners: np.ndarray) -> dict[int, list[Line]]:
    owned = lines[owners != NONE]
    members: dict[int, list[Line]] = {}
    rows = zip(*(owned[name].tolist() for name in Line._fields), strict=True)
    for owner, row in zip(owners[owners != NONE].tolist(), rows, strict=True):
        members.setdefault(owner, []).append(Line(*row))
    return members
