"""Which outage each line belongs to: its cause, its retries, its aftermath."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

import numpy as np
import pandas as pd

from ...conditions.links import Key
from ...conditions.objects import KINDS
from ...conditions.spans import INSTANT, MOMENT, REACH
from ...conditions.states import read_state
from .troubles import Outage

NONE = -1
_ANYWHERE = None
_AFTERMATH_SECONDS = 2 * MOMENT
_BREATH_SECONDS = 0.5
_MOST_OVERLAPPING = 30  # earlier spans on one device that may still hold a line


class _Spans:
    """Stretches of time, by device or object, each of one outage."""

    def __init__(self) -> None:
        self._spans: dict[object, list[tuple[float, float, int]]] = defaultdict(list)
        self._ended: dict[object, list[float]] = {}  # the latest end, up to each span

    def add(self, key: object, start: float, end: float, outage: int) -> None:
        self._spans[key].append((start, end, outage))

    def sort(self) -> None:
        for key, spans in self._spans.items():
            spans.sort()
            self._ended[key] = list(accumulate((span[1] for span in spans), max))

    def nearest(
        self, keys: Iterable[object], start: float, end: float, before: float, after: float
    ) -> int:
        """The outage with a span that begins at most `before` later, or ended `after` earlier."""
        near, earliest = [], start - after
        for key in keys:
            if not (spans := self._spans.get(key)):
                continue
            stop = bisect_right(spans, (end + before, math.inf, 0))
            first = bisect_left(self._ended[key], earliest)
            if stop - first > _MOST_OVERLAPPING:
                first = max(bisect_left(spans, (earliest, 0.0, 0)) - _MOST_OVERLAPPING, first)
            for begins, ends, outage in spans[first:stop]:
                if ends >= earliest:
                    apart = max(begins - end, start - ends, 0)
                    near.append((apart, min(abs(start - begins), abs(start - ends)), outage))
        return min(near)[2] if near else NONE


def assign_lines(
    lines: pd.DataFrame,
    owners: np.ndarray,
    outages: Sequence[Outage],
    peers: Mapping[Key, str],
    around: Mapping[str, set[str]],
    chatter: np.ndarray,
    echo: np.ndarray,
) -> np.ndarray:
    """The place in `outages` of each line's outage. `owners` has it for the troubles' own lines.

    A line goes by its object, or else with the lines around it by their time. `chatter` joins only
    by its object or as a cause, and an `echo` may also come from a device `around` those involved.
    """
    objects, edges, devices = _index(outages)
    owners = owners.copy()
    seconds, sources = lines["seconds"].tolist(), lines["source"].tolist()
    causes = _are_causes(lines)
    involved = lines["source"].isin(set().union(*(each.devices for each in outages))).to_numpy()
    telling = ~chatter | causes | (lines["edge"] != 0).to_numpy()
    has_object = (lines[["address", "port"]] != "").any(axis=1).to_numpy()
    wanted = (owners == NONE) & (involved | echo) & (telling | has_object)
    named, rest = [lines[kind].tolist() for kind in KINDS], defaultdict(list)
    for row in np.flatnonzero(wanted).tolist():
        source, second = sources[row], seconds[row]
        own = [(source, column[row]) for column in named if column[row]]
        for key in [*own, *[(source, "", peers[each]) for each in own if each in peers]]:
            owner = objects.nearest([key], second, second, 2 * MOMENT, _AFTERMATH_SECONDS)
            if owner != NONE:
                owners[row] = owner
                break
        else:
            if telling[row]:
                rest[source].append(row)
    for source, rows in rest.items():
        gaps = np.diff([seconds[row] for row in rows])
        for run in np.split(np.array(rows), np.flatnonzero(gaps > INSTANT) + 1):
            span, caused, usual = (
                (seconds[run[0]], seconds[run[-1]]),
                causes[run].any(),
                chatter[run].all(),
            )
            # A cause may come as long before a failure, or a repair before its effect, as a timer.
            before = REACH if caused and not usual else MOMENT
            owner = edges.nearest([source], *span, before, _AFTERMATH_SECONDS)
            if owner == NONE and not usual:
                owner = devices.nearest([(source, bool(caused))], *span, 0, MOMENT)
            if owner == NONE and not caused and echo[run].any():
                owner = edges.nearest(around.get(source, ()), *span, INSTANT, _AFTERMATH_SECONDS)
                if owner == NONE:  # its links may not be known yet
                    owner = edges.nearest([_ANYWHERE], *span, INSTANT, _AFTERMATH_SECONDS)
            owners[run] = owner
    return owners


def _are_causes(lines: pd.DataFrame) -> np.ndarray:
    template, names = pd.factorize(lines["template"])
    return np.array([bool(read_state(name).cause) for name in names], bool)[template]


def _with_causes(lines: pd.DataFrame) -> np.ndarray:
    """Whether each line is a cause, or is logged in one breath with one, as a backtrace is."""
    by_source = lines["seconds"].groupby(lines["source"])
    breath = (~(by_source.diff() <= _BREATH_SECONDS)).groupby(lines["source"]).cumsum()
    causes = pd.Series(_are_causes(lines), lines.index)
    return causes.groupby([lines["source"], breath]).transform("max").to_numpy(bool)


def _index(outages: Sequence[Outage]) -> tuple[_Spans, _Spans, _Spans]:
    """Each object's bad time; each device's raises and clears; and its time in trouble."""
    objects, edges, devices = indexes = _Spans(), _Spans(), _Spans()
    for number, outage in enumerate(outages):
        heard: dict[str, set[float]] = defaultdict(set)
        for each in outage.troubles:
            end = each.start + REACH if math.isinf(each.end) else each.last_heard
            objects.add((each.source, each.object), each.start, end, number)
            for one, other in (
                ((each.source, each.peer), (each.peer, each.source)) if each.peer else ()
            ):
                objects.add((one, "", other), each.start, end, number)
            for device in filter(None, (each.source, each.peer)):
                heard[device] |= {each.start, each.last_heard}
        for second in {round(each) for times in heard.values() for each in times}:
            edges.add(_ANYWHERE, second, second, number)
        for device, times in heard.items():
            for second in {round(each) for each in times}:
                edges.add(device, second, second, number)
            # A repair or a boot belongs to what is open; all else only on the device that failed.
            whole = device == outage.centre or outage.storm or len(heard) == 1
            for caused in (True, False) if whole else (True,):
                devices.add((device, caused), min(times), max(times), number)
    for index in indexes:
        index.sort()
    return indexes


def is_near(
    lines: pd.DataFrame, outages: Sequence[Outage], around: Mapping[str, set[str]]
) -> np.ndarray:
    """Whether each line is close to a raise or a clear on its source, or at one `around` it."""
    times: dict[str, set[float]] = defaultdict(set)
    for each in (each for outage in outages for each in outage.troubles):
        for device in filter(None, (each.source, each.peer)):
            times[device] |= {each.start, each.end}
    near, seconds = np.zeros(len(lines), bool), lines["seconds"].to_numpy()
    lead = np.where(_with_causes(lines), REACH, MOMENT)
    for source, rows in lines.groupby("source").indices.items():
        theirs = set().union(*(times.get(other, ()) for other in around.get(source, ())))
        for edges, before, after in (
            (times.get(source, ()), lead[rows], _AFTERMATH_SECONDS),
            (theirs, 0, INSTANT),
        ):
            ordered, at = np.sort(list(edges)), seconds[rows]
            near[rows] |= ordered.searchsorted(at + before, "right") > ordered.searchsorted(
                at - after
            )
    return near
