"""Who neighbours whom, and through which port or address."""

import ipaddress
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .learned import Learned
from .pairing import Conditions
from .spans import INSTANT, MOMENT, REACH

Key = tuple[str, str]  # a source and one of its objects
_CROWD = 200  # changes at one instant, among which timing shows nothing
# A change is a vote for the one device that changed with it, and a part of one for each of several.
# Both ends come back by one handshake, which is proof; they fail by their own timers.
_VOTES, _LEAST_VOTES = {-1: 0.6, 1: 1.0}, 1.0
_LEAD = 1.5  # times the votes of the next device
_PRESENT = 0.4  # share of an object's changes at which its far end changed too
# Whole devices, whose alarms name no neighbour, have many links and need more proof.
_LEAST_TOGETHER = 3.0  # votes
_LIFT = 20.0  # times what chance would give
_AROUND = 40  # devices, among which one fault at a time is the rule
COLUMNS = ["source", "object", "peer", "peer_object", "reason"]


@dataclass(frozen=True)
class Graph:
    """Each device's `neighbours`; and those `around` it, as many hops out as are not too many."""

    neighbours: dict[str, set[str]]
    around: dict[str, set[str]]


@dataclass(frozen=True)
class Links:
    """`table` is the `links` table.

    `ends` has the `peer` of each `source` and `object`, the `reason`, the object's `kind`, and
    whether it is an address that is `shared` by several sources, as a loopback is.
    """

    ends: pd.DataFrame
    table: pd.DataFrame

    def peers(self) -> dict[Key, str]:
        """The device at the far end of each object that has one."""
        return {(s, o): peer for s, o, peer in self.ends[COLUMNS[:3]].itertuples(index=False)}

    def graph(self) -> Graph:
        """The same, as sets of devices."""
        neighbours = defaultdict(set)
        for one, other in zip(self.table["source"], self.table["peer"], strict=True):
            neighbours[one].add(other)
            neighbours[other].add(one)
        around = {}
        for device, ring in neighbours.items():
            seen = {device, *ring}
            while (ring := {far for near in ring for far in neighbours[near]} - seen) and len(
                seen | ring
            ) <= _AROUND:
                seen |= ring
            around[device] = seen - {device}
        return Graph(dict(neighbours), around)


def learn_links(
    conditions: Conditions, given: Sequence[tuple[str, str]] = (), learned: Learned | None = None
) -> Links:
    """From names, from subnets and from timing. `given` are pairs of sources known to be linked."""
    lines = conditions.lines
    edges = lines[lines["edge"] != 0]
    ends = _Ends(edges)
    if learned:
        for row in learned.ends[learned.ends["source"].isin(set(lines["source"]))].itertuples():
            ends.known[row.source, row.object], ends.kinds[row.source, row.object] = (
                (row.peer, row.reason),
                row.kind,
            )
    ends.add(_by_name(lines), "names it")
    ends.add(ends.by_subnet(), "shares a subnet")
    ends.add_siblings(("port",))
    ends.add(ends.by_timing(), "fails and recovers with it")
    ends.add_siblings(("port", "address", "name"))
    ends.add(ends.by_timing(), "fails and recovers with it")
    logging = set(lines["source"])
    known = {key: link for key, link in ends.known.items() if key in ends.kinds}
    rows = [(*key, *link, ends.kinds[key]) for key, link in known.items()]
    rows += [(*key, key[1], "", "address") for key in ends.outside() if key not in known]
    table = pd.DataFrame(rows, columns=[*COLUMNS[:3], "reason", "kind"], dtype="str")
    shared = {name for _, name in ends.outside()} | (
        set(learned.ends.loc[learned.ends["shared"], "object"]) if learned else set()
    )
    table["shared"] = table["object"].isin(shared)
    plain = edges[(edges[["address", "port", "peer"]] == "").all(axis=1) | edges["alarm"]]
    whole = [(*pair, "alarms come together") for pair in _fail_together(plain)]
    whole += [(*pair, "topology.edges") for pair in given]
    whole += (
        list(learned.links[["source", "peer", "reason"]].itertuples(index=False)) if learned else []
    )
    return Links(table, _pairs(table[table["peer"].isin(logging)], whole))


def _by_name(lines: pd.DataFrame) -> Iterator[tuple[Key, str]]:
    """An address belongs to the device that is named beside it, whoever logs that."""
    named = lines[lines["peer"] != ""]
    owners = _usual(named[named["address"] != ""], ["address"])
    peer = lines["peer"].mask(lines["peer"] == "", lines["address"].map(owners))
    named = lines.assign(peer=peer)[peer.notna() & (peer != lines["source"])]
    for kind in ("address", "name", "port"):
        some = named[(named[kind] != "") & ((named["edge"] != 0) | (kind == "address"))]
        yield from _usual(some, ["source", kind]).items()
    yield from (((s, p), p) for s, p in named[["source", "peer"]].drop_duplicates().to_numpy())


def _usual(lines: pd.DataFrame, keys: list[str]) -> pd.Series:
    counts = lines.groupby([*keys, "peer"]).size().sort_values(kind="stable").reset_index()
    return counts.drop_duplicates(keys, keep="last").set_index(keys)["peer"]


class _Ends:
    """The objects that change state, and the far end of those for which it is `known`."""

    def __init__(self, edges: pd.DataFrame) -> None:
        self.known: dict[Key, tuple[str, str]] = {}
        self.kinds: dict[Key, str] = {}
        changes: list[tuple[float, int, Key]] = []
        for kind in ("peer", "name", "port", "address"):
            some = edges[edges[kind] != ""]
            keys = list(zip(some["source"], some[kind], strict=True))
            self.kinds |= dict.fromkeys(keys, kind)
            changes += zip(some["seconds"], some["edge"], keys, strict=True)
        self._changes: list[tuple[float, int, Key]] = []
        last: dict[Key, tuple[float, int]] = {}
        for second, edge, key in sorted(changes):
            before = last.get(key, (-np.inf, 0))
            if edge != before[1] or second - before[0] > MOMENT:
                self._changes.append((second, edge, key))
                last[key] = second, edge
        self._seconds = np.array([change[0] for change in self._changes])
        self._namers = defaultdict(set)
        for (source, name), kind in self.kinds.items():
            if kind == "address":
                self._namers[name].add(source)

    def add(self, found: Iterable[tuple[Key, str]], reason: str) -> None:
        """Keep what is known already."""
        for key, peer in list(found):
            self.known.setdefault(key, (peer, reason))

    def outside(self) -> list[Key]:
        """Addresses that several devices watch are one far end, though it sends us no log."""
        return [
            (s, a) for a, namers in self._namers.items() if len(namers) > 1 for s in sorted(namers)
        ]

    def by_subnet(self) -> Iterator[tuple[Key, str]]:
        """Each end of a /30 or /31 is named by the other alone, and they change together."""
        alone = {
            ipaddress.ip_address(a): (min(s), a) for a, s in self._namers.items() if len(s) == 1
        }
        times = defaultdict(list)
        for second, _, key in self._changes:
            times[key].append(second)
        for address, key in alone.items():
            number = int(address)
            numbers = [number ^ 1, *([number ^ 3] if number % 4 in (1, 2) else [])]
            mates = [alone.get(type(address)(each)) for each in numbers]
            apart = [(_apart(times[key], times[m]), m[0]) for m in mates if m and m[0] != key[0]]
            if apart and min(apart)[0] <= REACH:
                yield key, min(apart)[1]

    def by_timing(self) -> Iterator[tuple[Key, str]]:
        """The far end is the device that changes with an object, and that could be its far end."""
        votes: dict[object, Counter[str]] = defaultdict(Counter)
        present: dict[object, Counter[str]] = defaultdict(Counter)
        for key, edge, others in self._meetings(INSTANT, ("port", "address", "name")):
            source, name = key
            kind = self.kinds[key]
            devices = {
                other[0]
                for other in others
                if other[0] != source
                and self.kinds[other] == kind
                and self.known.get(other, (source,))[0] == source
                and other[0] not in self._namers.get(name, ())
            }
            voter = name if kind == "address" and not name.startswith("fe80") else key
            present[voter].update(["", *devices])
            votes[voter].update(dict.fromkeys(devices, _VOTES[edge] / max(len(devices), 1)))
        for key, kind in self.kinds.items():
            voter = key[1] if kind == "address" and key[1] in present else key
            peer = _winner(votes[voter], _LEAST_VOTES)
            if peer and present[voter][peer] >= _PRESENT * present[voter][""]:
                yield key, peer

    def add_siblings(self, kinds: Sequence[str]) -> None:
        """A port leads where the sessions lead that fail with it on its own device."""
        votes: dict[Key, Counter[str]] = defaultdict(Counter)
        changes: Counter[Key] = Counter()
        reasons = {}
        for key, _, others in self._meetings(MOMENT / 3, kinds):
            links = dict(self.known[o] for o in others if o[0] == key[0] and o in self.known)
            votes[key].update(dict.fromkeys(links, 1 / max(len(links), 1)))
            changes[key] += 1
            reasons.update({(key, peer): reason for peer, reason in links.items()})
        for key, counted in votes.items():
            if peer := _winner(counted, max(1, _PRESENT * changes[key] / 2)):
                self.known[key] = peer, reasons[key, peer]

    def _meetings(
        self, within: float, kinds: Sequence[str]
    ) -> Iterator[tuple[Key, int, list[Key]]]:
        """Each change of an object with no known far end, and the like changes around it."""
        firsts = self._seconds.searchsorted(self._seconds - within).tolist()
        ends = self._seconds.searchsorted(self._seconds + within, "right").tolist()
        for (_, edge, key), first, end in zip(self._changes, firsts, ends, strict=True):
            if key not in self.known and self.kinds[key] in kinds and end - first <= _CROWD:
                yield (
                    key,
                    edge,
                    [other for _, way, other in self._changes[first:end] if way == edge],
                )


def _apart(times: list[float], others: list[float]) -> float:
    """The usual time from a change of the one to the nearest change of the other."""
    few, many = sorted((np.array(times), np.array(others)), key=len)
    after = many.searchsorted(few).clip(max=len(many) - 1)
    return float(np.median(np.minimum(abs(many[after] - few), abs(many[after - 1] - few))))


def _winner(votes: Counter[str], least: float) -> str:
    (best, most), (_, next_most) = [*votes.most_common(2), ("", 0), ("", 0)][:2]
    return best if most >= max(least, _LEAD * next_most) else ""


def _fail_together(edges: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """The pairs of devices whose troubles begin at one instant far more often than by chance."""
    raises = edges[edges["edge"] < 0]
    raises = raises[~(raises.groupby("source")["seconds"].diff() <= MOMENT)]
    seconds, sources = raises["seconds"].to_numpy(), raises["source"].tolist()
    firsts, ends = (
        seconds.searchsorted(seconds - INSTANT),
        seconds.searchsorted(seconds + INSTANT, "right"),
    )
    votes: dict[tuple[str, str], float] = defaultdict(float)
    for source, first, end in zip(sources, firsts.tolist(), ends.tolist(), strict=True):
        for other in sources[first:end] if end - first <= _CROWD else ():
            if other > source:
                votes[source, other] += 1 / (end - first - 1)
    totals = Counter(sources)
    for (one, other), together in sorted(votes.items()):
        chance = totals[one] * totals[other] * 2 * INSTANT / max(seconds[-1] - seconds[0], 1)
        if together >= max(_LEAST_TOGETHER, _LIFT * chance):
            yield one, other


def _pairs(ends: pd.DataFrame, whole: list[tuple[str, str, str]]) -> pd.DataFrame:
    """One row for each pair, with a port at either end if one is known."""
    rank = ends["kind"].map({"port": 0, "address": 1, "name": 2, "peer": 3})
    best = ends.assign(rank=rank, object=ends["object"].mask(rank == 3, ""))
    best = best.sort_values(["rank", "object"]).drop_duplicates(["source", "peer"])
    objects = {(s, p): o for s, o, p in best[COLUMNS[:3]].itertuples(index=False)}
    rows: dict[tuple[str, str], tuple[str, ...]] = {}
    for one, other, reason in [*best[["source", "peer", "reason"]].itertuples(index=False), *whole]:
        a, b = sorted((one, other))
        rows.setdefault((a, b), (a, objects.get((a, b), ""), b, objects.get((b, a), ""), reason))
    return pd.DataFrame([rows[pair] for pair in sorted(rows)], columns=COLUMNS, dtype="str")
