"""Which outage each line belongs to: its cause, its retries, its aftermath."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...conditions.links import Key
from ...conditions.objects import KINDS
from ...conditions.spans import INSTANT, MOMENT, REACH
from ...conditions.states import read_state
from .outages import Outage

NONE = -1
# A template is chatter if it is logged this many separate times, and mostly away from any outage.
_CHATTER_TIMES, _NEAR_SHARE = 10, 0.5
_AFTERMATH_SECONDS = 2 * MOMENT
_MOST_OVERLAPPING = 30  # earlier spans on one device that may still hold a line


class _Spans:
    """Stretches of time, by device or object, each of one outage."""

    def __init__(self) -> None:
        self._spans: dict[object, list[tuple[float, float, int]]] = defaultdict(list)

    def add(self, key: object, start: float, end: float, outage: int) -> None:
        self._spans[key].append((start, end, outage))

    def sort(self) -> None:
        for spans in self._spans.values():
            spans.sort()

    def nearest(self, key: object, start: float, end: float, before: float, after: float) -> int:
        """The outage with a span that begins at most `before` later, or ended `after` earlier."""
        spans = self._spans.get(key)
        if not spans:
            return NONE
        stop = bisect_right(spans, (end + before, math.inf, 0))
        first = max(bisect_left(spans, (start - after, 0.0, 0)) - _MOST_OVERLAPPING, 0)
        near = [
            (
                max(begins - end, start - ends, 0),
                min(abs(start - begins), abs(start - ends)),
                outage,
            )
            for begins, ends, outage in spans[first:stop]
            if ends >= start - after
        ]
        return min(near)[2] if near else NONE


def assign_lines(
    lines: pd.DataFrame, owners: np.ndarray, outages: Sequence[Outage], peers: Mapping[Key, str]
) -> np.ndarray:
    """The place in `outages` of each line's outage. `owners` has it for the troubles' own lines."""
    objects, edges, onsets, devices = _index(outages)
    owners = owners.copy()
    seconds, sources = lines["seconds"].tolist(), lines["source"].tolist()
    near = _near(lines, outages)
    chatter = _is_chatter(lines, near | (owners != NONE))
    causes = lines["template"].map({t: read_state(t).cause for t in set(lines["template"])}) != ""
    involved = lines["source"].isin(set().union(*(each.devices for each in outages))).to_numpy()
    named = [lines[kind].tolist() for kind in KINDS]
    wanted = (owners == NONE) & involved & (~chatter | causes.to_numpy() | (lines["edge"] != 0))
    rest = defaultdict(list)
    for row in np.flatnonzero(wanted).tolist():
        source, second = sources[row], seconds[row]
        own = [(source, column[row]) for column in named if column[row]]
        for key in [*own, *((source, "", peers[each]) for each in own if each in peers)]:
            owners[row] = objects.nearest(key, second, second, MOMENT, _AFTERMATH_SECONDS)
            if owners[row] != NONE:
                break
        else:
            rest[source].append(row)
    is_cause, is_chatter = causes.tolist(), chatter.tolist()
    for source, rows in rest.items():
        times = np.array([seconds[row] for row in rows])
        for run in np.split(np.array(rows), np.flatnonzero(np.diff(times) > INSTANT) + 1):
            start, end = seconds[run[0]], seconds[run[-1]]
            caused = any(is_cause[row] for row in run)
            owner = edges.nearest(source, start, end, MOMENT, _AFTERMATH_SECONDS)
            if owner == NONE and not all(is_chatter[row] for row in run):
                owner = devices.nearest((source, caused), start, end, 0, MOMENT)
            if owner == NONE and caused:
                usual = all(is_chatter[row] for row in run)
                owner = onsets.nearest(source, start, end, MOMENT if usual else REACH, 0)
            owners[run] = owner
    return owners


def _index(outages: Sequence[Outage]) -> tuple[_Spans, _Spans, _Spans, _Spans]:
    """Each object's bad time; each device's raises and clears; the onsets; the time down."""
    objects, edges, onsets, devices = indexes = _Spans(), _Spans(), _Spans(), _Spans()
    for number, outage in enumerate(outages):
        heard: dict[str, set[float]] = defaultdict(set)
        for each in outage.troubles:
            end = each.start + REACH if math.isinf(each.end) else each.end
            objects.add((each.source, each.object), each.start, end, number)
            for one, other in (
                ((each.source, each.peer), (each.peer, each.source)) if each.peer else ()
            ):
                objects.add((one, "", other), each.start, end, number)
            for device in filter(None, (each.source, each.peer)):
                heard[device] |= {each.start, each.end} - {math.inf}
        last = outage.last_heard
        for device, times in heard.items():
            for second in {round(each) for each in times}:
                edges.add(device, second, second, number)
            onsets.add(device, min(times), min(times), number)
            # A repair or a boot belongs to what is open; all else only on the device that failed.
            whole = device == outage.centre or outage.storm or len(heard) == 1
            for caused in (True, False) if whole else (True,):
                devices.add((device, caused), min(times), min(last, max(times)), number)
    for index in indexes:
        index.sort()
    return indexes


def _near(lines: pd.DataFrame, outages: Sequence[Outage]) -> np.ndarray:
    """Whether each line is close to a raise or a clear that concerns its source."""
    edges = [
        (device, second)
        for outage in outages
        for each in outage.troubles
        for device in (each.source, each.peer)
        for second in (each.start, each.end)
        if device and second < math.inf
    ]
    table = pd.DataFrame(edges, columns=["source", "at"]).astype(
        {"at": float, "source": lines["source"].dtype}
    )
    nearest = pd.merge_asof(
        lines[["seconds", "source"]],
        table.sort_values("at"),
        left_on="seconds",
        right_on="at",
        by="source",
        direction="nearest",
        tolerance=_AFTERMATH_SECONDS,
    )
    return nearest["at"].notna().to_numpy()


def _is_chatter(lines: pd.DataFrame, near: np.ndarray) -> np.ndarray:
    template = pd.factorize(lines["template"])[0]
    fresh = ~(lines["seconds"].groupby([lines["source"], template]).diff() <= REACH).to_numpy()
    times, close = np.bincount(template, fresh), np.bincount(template, fresh & near)
    return ((times >= _CHATTER_TIMES) & (close < _NEAR_SHARE * times))[template]
