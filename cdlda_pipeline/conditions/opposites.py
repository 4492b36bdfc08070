"""Which templates raise a bad state, which clear it, and by which variable they are paired."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .objects import KINDS
from .spans import DAY, INSTANT, REACH
from .states import read_state

WARNING = 4  # syslog's severity
_HAS_KIND = 0.7  # of a template's lines name such an object
_TWINS, _ALIKE = 0.7, 0.4  # share of two templates' words, but for their states, that both have
# Shares of the raises that are cleared, and of the clears that follow a raise. The second is low
# because a device that boots says "up" without having said "down".
_CLEARED, _RAISED = 0.3, 0.25
_ALTERNATE = 0.75  # both shares, for templates that only their behaviour makes a pair
_LEAST_CYCLES = 3  # for that to be no accident, where neither has a state word
# A raise that comes again by a timer is a reminder. One that comes more seldom may be a job's.
_REMINDER_SECONDS = 3600.0
_MOST_ON_OBJECT = 60  # templates; an "object" with more, such as a client, has no one state


@dataclass(frozen=True)
class Opposites:
    """`raises` and `clears` are templates. `kind` is one of `KINDS`, or empty for the source."""

    raises: frozenset[str]
    clears: frozenset[str]
    kind: str


def as_table(opposites: list[Opposites]) -> pd.DataFrame:
    """Rows of `pair`, `template`, `edge` (-1 if it raises, 1 if it clears) and `kind`."""
    rows = [
        (pair, template, edge, each.kind)
        for pair, each in enumerate(opposites)
        for edge, side in ((-1, each.raises), (1, each.clears))
        for template in sorted(side)
    ]
    columns = {"pair": "int64", "template": "str", "edge": "int8", "kind": "str"}
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def from_table(table: pd.DataFrame) -> list[Opposites]:
    """The reverse of `as_table`."""
    pairs: dict[tuple[int, str], dict[int, set[str]]] = defaultdict(lambda: {-1: set(), 1: set()})
    for row in table.itertuples():
        pairs[row.pair, row.kind][row.edge].add(row.template)
    return [Opposites(frozenset(s[-1]), frozenset(s[1]), kind) for (_, kind), s in pairs.items()]


def find_opposites(lines: pd.DataFrame) -> list[Opposites]:
    """Pair templates by their words and by how they alternate on one object."""
    log = _Log(lines)
    raisers: dict[tuple[str, str], list[str]] = {}
    # The likest choose first: many lines come between a failure and its recovery, and they raise
    # nothing where a closer twin does.
    for least, pairs in log.candidates():
        taken = {template for (good, _), bads in raisers.items() for template in (good, *bads)}
        found = defaultdict(list)
        for bad, good, kind in pairs:
            if not {bad, good} & taken and log.are_opposite(bad, good, kind, least):
                found[good, kind].append(bad)
        raisers.update(
            {key: bads for key, bads in found.items() if log.cycles(bads, *key).raised >= _RAISED}
        )
    clears = defaultdict(set)
    for (good, kind), bads in raisers.items():
        for bad in bads:
            clears[bad, kind].add(good)
    groups = defaultdict(set)
    for (bad, kind), goods in sorted(clears.items()):
        groups[frozenset(goods), kind].add(bad)
    return [Opposites(frozenset(bads), goods, kind) for (goods, kind), bads in groups.items()]


def is_recovery_from(raise_: str, template: str, kind: str) -> bool:
    """Whether its words alone say so: it is the raise's twin, with a good state."""
    return read_state(template).state == "good" and _likeness(raise_, template, kind) == _TWINS


def _likeness(one: str, other: str, kind: str) -> float:
    """`_TWINS`, `_ALIKE` or 0, by the share of the shorter template's words that both have."""
    words, others = read_state(one).topic, read_state(other).topic
    shorter, longer = sorted((max(len(words), 1), max(len(others), 1)))
    shared = len(words & others)
    # Without an object, a short text would be the twin of too many long ones.
    if shared >= _TWINS * shorter and (kind or shared >= _ALIKE * longer):
        return _TWINS
    return _ALIKE if shared >= _ALIKE * shorter else 0.0


def _by_a_timer(gaps: np.ndarray, repeats: np.ndarray) -> np.ndarray:
    """Which of the `repeats` come after the same gap as the one before or after them."""
    repeats = repeats & (gaps <= _REMINDER_SECONDS + INSTANT)
    even = repeats[1:] & repeats[:-1] & (abs(np.diff(gaps)) <= INSTANT)
    return (np.append(even, False) | np.append(False, even))[: len(gaps)]


@dataclass(frozen=True)
class _Cycles:
    count: int
    cleared: float
    raised: float
    seconds: float  # that the raised state usually lasts
    brief: bool  # the raised state is the shorter one


class _Log:
    """The lines of each template, and the object of each line."""

    def __init__(self, lines: pd.DataFrame) -> None:
        self._rows = lines.groupby("template", observed=True).indices
        self._seconds, self._severity = lines["seconds"].to_numpy(), lines["severity"].to_numpy()
        self._source = pd.factorize(lines["source"])[0]
        self._template, templates = pd.factorize(lines["template"])
        self._templates: list[str] = templates.tolist()
        self._numbers = {template: number for number, template in enumerate(self._templates)}
        self._keys = {"": self._source}
        for kind in KINDS:
            key = lines.groupby(["source", kind], observed=True, sort=False).ngroup().to_numpy()
            self._keys[kind] = np.where(lines[kind] == "", -1, key)
        self._kinds = {
            template: [kind for kind in KINDS if (self._keys[kind][rows] >= 0).mean() >= _HAS_KIND]
            for template, rows in self._rows.items()
        }

    def candidates(self) -> Iterator[tuple[float, list[tuple[str, str, str]]]]:
        """(bad, good, kind) for templates that meet on an object, in groups with their likeness.

        First come those whose words show that they are opposite, and of them the likest.
        """
        pairs = set()
        for kind, keys in self._keys.items():
            met = pd.unique((keys * len(self._templates) + self._template)[keys >= 0])
            on_object = defaultdict(set)
            for key, number in np.transpose(np.divmod(met, len(self._templates))).tolist():
                on_object[key].add(self._templates[number])
            for templates in {frozenset(each) for each in on_object.values() if len(each) > 1}:
                if len(templates) > _MOST_ON_OBJECT:
                    templates = frozenset(each for each in templates if read_state(each).state)
                bads = [each for each in templates if read_state(each).state != "good"]
                goods = [each for each in templates if not read_state(each).troubled]
                pairs |= {(bad, good, kind) for bad in bads for good in goods if bad != good}
        by_likeness = defaultdict(list)
        for pair in sorted(pair for pair in pairs if self._shared_kind(*pair[:2]) == pair[2]):
            worded = sum(bool(read_state(template).state) for template in pair[:2])
            by_likeness[worded, _likeness(*pair)].append(pair)
        ranks = sorted(by_likeness, key=lambda rank: (bool(rank[1]), *rank), reverse=True)
        return ((rank[1], by_likeness[rank]) for rank in ranks)

    def _shared_kind(self, one: str, other: str) -> str | None:
        mine, theirs = self._kinds[one], self._kinds[other]
        return next((kind for kind in mine if kind in theirs), None if mine and theirs else "")

    def are_opposite(self, bad: str, good: str, kind: str, likeness: float) -> bool:
        """The less the words say, the more the lines have to behave as a fault and its end."""
        raised, ended = read_state(bad).state, read_state(good).state
        if likeness == _TWINS and raised and ended:
            return self.cycles([bad], good, kind).cleared >= _CLEARED
        if raised:
            worded = bool(ended and (likeness or (kind and raised == "bad")))
            plausible, least = worded or likeness == _TWINS, 1
        else:
            graver = self._worst(bad) <= WARNING < self._worst(good)
            plausible = bool(
                likeness == _TWINS or kind == "port" or (likeness and kind == "address")
            )
            plausible, least = plausible and (graver or self._is_echoed(bad, kind)), _LEAST_CYCLES
        if not plausible:
            return False
        cycles = self.cycles([bad], good, kind)
        regular = min(cycles.cleared, cycles.raised) >= _ALTERNATE
        # With no word to go by, what is over at once is a step of a handshake, and what is said
        # many times over is no change of state.
        once = cycles.count >= _ALTERNATE * len(self._rows[bad])
        lasts = bool(raised) or (cycles.seconds >= INSTANT and once)
        return cycles.count >= least and regular and cycles.brief and lasts

    def cycles(self, bads: list[str], good: str, kind: str) -> _Cycles:
        """How the lines of these templates follow each other on each object."""
        rows = np.sort(np.concatenate([self._rows[each] for each in (*bads, good)]))
        keys = self._keys[kind]
        rows = rows[keys[rows] >= 0]
        rows = rows[np.argsort(keys[rows], kind="stable")]
        clears, gaps = self._template[rows] == self._numbers[good], np.diff(self._seconds[rows])
        same = np.diff(keys[rows]) == 0
        # A line that is said again at once is no new raise or clear.
        repeats = same & (clears[1:] == clears[:-1])
        reminds = _by_a_timer(gaps, repeats & ~clears[1:])
        fresh = np.append(True, ~repeats | ((gaps > REACH) & ~reminds))
        ends, returns = same & clears[1:] & ~clears[:-1], same & ~clears[1:] & clears[:-1]
        down, up = gaps[ends], gaps[returns]
        count, seconds = len(down), float(np.median(down)) if len(down) else 0.0
        return _Cycles(
            count,
            count / max((fresh & ~clears).sum(), 1),
            count / max((fresh & clears).sum(), 1),
            seconds,
            count > 0 and seconds <= (np.median(up) + REACH if len(up) else DAY),
        )

    def _worst(self, template: str) -> float:
        return float(self._severity[self._rows[template]].min())

    def _is_echoed(self, template: str, kind: str) -> bool:
        """Whether another device nearly always says the same at once, as a link's far end does."""
        rows = self._rows[template]
        echo = (np.diff(self._seconds[rows]) <= INSTANT) & (np.diff(self._source[rows]) != 0)
        echoed = np.append(echo, False) | np.append(False, echo)
        return kind in ("address", "port", "peer") and echoed.mean() >= _ALTERNATE
