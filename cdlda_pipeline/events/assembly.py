"""One list of occurrences from three finders: local episodes, the model of rates, and silence.

Where two of them saw one fault, one keeps it, so that no message is in two incidents.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conditions.spans import REACH
from ..counts import Counts
from .findings import Findings
from .parts import NONE, Part, Type, of_episodes, of_rates, of_silence, span_of
from .silence import Silence

_MOSTLY = 0.5
_CROWD = 3  # sources that speak at one time, for a storm to be raging or to be their reason
_TEXTS = (
    "role",
    "root_source",
    "root_object",
    "root_reason",
    "summary",
    "headline",
    "place",
    "traits",
)
_PARTS = dict.fromkeys(("start", "end", "strength", "onset", "recovery"), "float64")
_PARTS |= dict.fromkeys(_TEXTS, "str") | {"open": "bool", "event": "int64"}
_TYPES = {"part": "int64", "source": "str", "template": "str", "messages": "float64"}
_SOURCES = {"part": "int64", "source": "str", "messages": "int64", "first_seen": "float64"}


@dataclass(frozen=True)
class Assembly:
    """Every occurrence, of any role, before it has a family. `part` numbers them by their start.

    - `parts`: the single values of each `Part`.
    - `types`: the `messages` of each `part`, `source` and `template`, and whether they are `shared`
      out by rates or are whole lines.
    - `sources`: the `messages` of each `part` and `source`, and when it was `first_seen`.
    - `of_episodes`: the `part` that each local `episode` went into.
    - `unexplained`: as in `Findings`; below 0 by what local episodes took of the steady chatter.
    """

    parts: pd.DataFrame
    types: pd.DataFrame
    sources: pd.DataFrame
    of_episodes: pd.DataFrame
    unexplained: int

    def with_parts(self, table: pd.DataFrame, all_rows: bool = False) -> pd.DataFrame:
        """Add the `part` of each row's `episode`. Rows with none are dropped, or else get -1."""
        parts = self.of_episodes.set_index("episode")["part"]
        table = table.assign(part=table["episode"].map(parts).fillna(NONE).astype(np.int64))
        return table if all_rows else table[table["part"] != NONE]


def assemble(
    counts: Counts,
    findings: Findings,
    episodes: pd.DataFrame,
    lines: pd.DataFrame,
    silences: Sequence[Silence],
) -> Assembly:
    """`lines` are those of the `episodes`; `counts` and `findings` lack those of the sure ones."""
    rates, local = of_rates(findings), of_episodes(episodes, lines, counts.bucket_seconds)
    sure = [each for each in local if each.sure]
    doubtful = list(
        _unexplained(
            [each for each in local if not each.sure],
            rates,
            findings.signatures,
            counts.bucket_seconds,
        )
    )
    explained = sum(each.sources.total() for each in doubtful)
    parts = sure + _without_aftermath(rates + doubtful, sure)
    last = counts.start + counts.n_buckets * counts.bucket_seconds
    for part in parts:  # with no recovery to wait for, it is over when it has been quiet a while
        part.open |= math.isinf(part.recovery) and part.end >= last - REACH
    parts += _unexplained_silences(silences, sure, counts)
    parts = [each for each in parts if each.end > counts.start or each.open]
    parts.sort(key=lambda each: each.start)
    return _tabulate(parts, findings.signatures, findings.unexplained - explained)


class _Timeline:
    """Parts, to be looked up by their time."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = parts
        self._starts, self._ends = (
            np.array([(each.start, each.end) for each in parts]).reshape(-1, 2).T
        )

    def around(self, start: float, end: float) -> list[Part]:
        near = (self._starts <= end + REACH) & (self._ends >= start - REACH)
        return [self._parts[place] for place in np.flatnonzero(near).tolist()]


def _unexplained(
    episodes: list[Part], rates: list[Part], signatures: pd.DataFrame, bucket_seconds: int
) -> Iterator[Part]:
    """The doubtful episodes whose lines are mostly not in the occurrences of rates.

    An incident holds all that its sources say meanwhile; a job or a habit, only its own types.
    One that is mostly such lines gets their root and their exact times.
    """
    timeline = _Timeline(rates)
    known = signatures[signatures["source"].isin({s for each in episodes for s in each.sources})]
    shares: Mapping[tuple[int, str, str], float]
    shares = known.set_index(["event_id", "source", "template"])["probability"].to_dict()

    def holder(near: list[Part], second: float, kind: Type) -> Part | None:
        claims = [
            (shares.get((rate.event, *kind), 0) * rate.shared.total(), place)
            for place, rate in enumerate(near)
            if rate.start - REACH <= second <= rate.end + REACH
            and (
                (rate.event, *kind) in shares
                or (rate.role == "incident" and kind[0] in rate.sources)
            )
        ]
        return near[max(claims)[1]] if claims else None

    heard: dict[Part, list[float]] = defaultdict(list)
    for episode in episodes:
        near, held = timeline.around(episode.start, episode.end), Counter[Part | None]()
        for second, kind, count in episode.lines:
            held[holder(near, second, kind)] += count
        if held[None] > _MOSTLY * held.total():
            yield episode
            continue
        rate = max(filter(None, held), key=held.__getitem__)
        if rate.role == "incident":
            rate.episodes += episode.episodes
            heard[rate] += [line[0] for line in episode.lines]
            if held[rate] > _MOSTLY * rate.shared.total():  # its lines tell the root better
                rate.root_source, rate.root_object = episode.root_source, episode.root_object
                rate.root_reason, rate.traits = episode.root_reason, episode.traits
    for rate, times in heard.items():
        if len(times) > _MOSTLY * rate.shared.total():
            rate.narrow(*span_of(times, bucket_seconds), bucket_seconds)


def _without_aftermath(parts: list[Part], sure: list[Part]) -> list[Part]:
    """A sure episode takes in the rises in chatter that it brought about."""
    timeline, into = _Timeline(sure), {}
    raging = {storm: _raging(storm) for storm in sure if storm.is_storm}
    meanwhile = defaultdict(list)
    for part in (each for each in parts if each.role == "incident"):
        for fault in timeline.around(part.start, part.end):
            theirs = sum(count for source, count in part.sources.items() if source in fault.sources)
            if theirs > _MOSTLY * part.sources.total() and _goes_with(part, fault):
                into[part] = fault
            elif fault.is_storm and _goes_with(part, fault) and _is_amid(part, raging[fault]):
                meanwhile[fault].append(part)
    for storm, others in meanwhile.items():
        if len({source for each in others for source in each.sources}) >= _CROWD:
            into |= dict.fromkeys(others, storm)
    for part, fault in into.items():
        fault.take(part)
    return [each for each in parts if each not in into]


def _goes_with(rise: Part, fault: Part) -> bool:
    """By their times alone. A long outage is no reason for whatever happens in its middle."""
    if len(fault.sources) == 1 and rise.start <= fault.start and fault.end <= rise.end + REACH:
        return rise.sources.most_common(1)[0][0] in fault.sources  # an alarm amid its warnings
    inside = rise.start >= fault.start - REACH and rise.end <= fault.end + 2 * REACH
    at_an_edge = rise.start <= fault.start + REACH or rise.start >= fault.end - REACH
    return inside and (at_an_edge or fault.is_storm)


def _is_amid(part: Part, stretches: set[float]) -> bool:
    own = range(int(part.start // REACH), int(part.end // REACH) + 1)
    return len(stretches.intersection(own)) > _MOSTLY * len(own)


def _raging(storm: Part) -> set[float]:
    """The stretches of `REACH` in which, or just before which, many of its sources spoke."""
    spoke = Counter(
        stretch for stretch, _ in {(at // REACH, kind[0]) for at, kind, _ in storm.lines}
    )
    return {at + lag for at, sources in spoke.items() if sources >= _CROWD for lag in (-1, 0, 1)}


def _unexplained_silences(
    silences: Sequence[Silence], sure: list[Part], counts: Counts
) -> Iterator[Part]:
    """A device that is known to have been down was silent for that reason."""
    for silence in silences:
        whole, down = of_silence(silence, list(silence.sources), counts), set()
        for fault in sure:
            end, half = math.inf if fault.open else fault.end, _MOSTLY * (whole.end - whole.start)
            if abs(fault.start - whole.start) < half < min(end, whole.end) - whole.start:
                down |= set(fault.sources) if fault.is_storm else {fault.root_source}
        if sources := [source for source in silence.sources if source not in down]:
            yield of_silence(silence, sources, counts)


def _tabulate(parts: list[Part], signatures: pd.DataFrame, unexplained: int) -> Assembly:
    def frame(rows: list[tuple], columns: Mapping[str, str]) -> pd.DataFrame:
        return pd.DataFrame(rows, columns=list(columns)).astype(columns)

    numbered = list(enumerate(parts))
    whole = frame(
        [(n, *kind, count) for n, part in numbered for _, kind, count in part.lines], _TYPES
    )
    columns = dict.fromkeys(("part", "event_id", "messages"), "int64")
    shared = frame(
        [(n, *each) for n, part in numbered for each in part.shared.items()], columns
    ).merge(signatures)
    shared["messages"] *= shared["probability"]
    types = pd.concat([whole.assign(shared=False), shared[list(_TYPES)].assign(shared=True)])
    sources = [
        (n, s, count, part.first_seen[s])
        for n, part in numbered
        for s, count in part.sources.items()
    ]
    episodes = [(episode, n) for n, part in numbered for episode in part.episodes]
    return Assembly(
        frame([tuple(getattr(part, name) for name in _PARTS) for part in parts], _PARTS),
        types.groupby(["part", "source", "template", "shared"], as_index=False)["messages"].sum(),
        frame(sources, _SOURCES),
        frame(episodes, {"episode": "int64", "part": "int64"}),
        unexplained,
    )
