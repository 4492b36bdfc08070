"""Build a network and plant faults and routine jobs in it."""

from dataclasses import dataclass

import numpy as np

from .phrases import BACKUP, CHATTER, FAULTS, FILLER, POLL, Phrase
from .scenarios import Scenario

_TYPES_PER_EVENT = 15
_GAP_MINUTES = 30  # between two occurrences of one event

MessageType = tuple[int, Phrase]  # a source's number, and what it says


@dataclass(frozen=True)
class Activity:
    """Something that logs `types` with `probabilities`, `rates[i]` a minute from `starts[i]` on."""

    types: tuple[MessageType, ...]
    probabilities: np.ndarray
    starts: tuple[int, ...]
    rates: tuple[np.ndarray, ...]

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The first minute of each run, and the one after its last."""
        return [
            (start, start + len(rates))
            for start, rates in zip(self.starts, self.rates, strict=True)
        ]


def link_sources(scenario: Scenario, random: np.random.Generator) -> np.ndarray:
    """Pairs of linked sources: a ring with chords."""
    ring = np.arange(scenario.sources)
    chords = random.permutation(ring)[: scenario.sources // 4 * 2].reshape(-1, 2)
    pairs = np.vstack([np.column_stack([ring, np.roll(ring, 1)]), chords])
    return np.unique(np.sort(pairs, axis=1), axis=0)


def plant_chatter(scenario: Scenario, random: np.random.Generator) -> Activity:
    """Steady messages whose frequencies are skewed, as real ones are."""
    phrases = (CHATTER + FILLER)[: scenario.phrases]
    pairs = random.choice(scenario.sources * len(phrases), scenario.types, replace=False)
    types = tuple((int(pair) // len(phrases), phrases[pair % len(phrases)]) for pair in pairs)
    weights = 1 / (np.arange(scenario.types) + 5.0)
    day = 2 * np.pi * np.arange(scenario.minutes) / 1440
    rate = scenario.chatter_rate * (1 - scenario.swing * np.cos(day - 1))
    return Activity(types, weights / weights.sum(), (0,), (rate,))


def plant_jobs(scenario: Scenario, random: np.random.Generator) -> list[Activity]:
    """An hourly poll and a nightly backup."""
    jobs = []
    for phrases, first, period, minutes in ((POLL, 7, 60, 2), (BACKUP, 150, 1440, 20)):
        sources = random.choice(scenario.sources, min(scenario.sources, 8), replace=False)
        types = tuple((int(source), phrase) for source in sources for phrase in phrases)
        starts = tuple(range(first, scenario.minutes - minutes, period))
        rates = (np.full(minutes, np.mean(scenario.fault_rate)),) * len(starts)
        jobs.append(Activity(types, np.full(len(types), 1 / len(types)), starts, rates))
    return jobs if scenario.jobs else []


def plant_faults(
    scenario: Scenario, chatter: Activity, links: np.ndarray, random: np.random.Generator
) -> list[Activity]:
    """Events that overlap by chance, and share message types with the chatter and each other."""
    pool = _choose(chatter.types, scenario.shared_types, random)
    faults: list[Activity] = []
    for event in range(scenario.events):
        centre = int(random.integers(scenario.sources))
        nearby = np.unique(links[(links == centre).any(axis=1)]).tolist()
        if scenario.themed:
            types = tuple((s, phrase) for s in nearby for phrase in FAULTS[event % len(FAULTS)])
        elif pool:
            types = _choose(pool, _TYPES_PER_EVENT, random)
        else:
            sources = nearby if scenario.local else random.choice(scenario.sources, 6).tolist()
            own = tuple(kind for kind in chatter.types if kind[0] in sources)
            novel = tuple((s, phrase) for s in sources for phrase in _choose(FILLER, 4, random))
            types = _choose(tuple(dict.fromkeys(own + novel)), _TYPES_PER_EVENT, random)
        spans = _spans(scenario, random)
        levels = random.uniform(*scenario.fault_rate, len(spans))
        if scenario.storm_rate and event == 0:
            levels[:] = scenario.storm_rate
        if scenario.storm_rate and event == 1:
            spans = tuple((a + (b - a) // 4, b - (b - a) // 4) for a, b in faults[0].spans)
        rates = tuple(
            level * np.geomspace(1, scenario.fades_to, end - start)
            for level, (start, end) in zip(levels, spans, strict=True)
        )
        probabilities = random.dirichlet(np.full(len(types), 2.0))
        faults.append(Activity(types, probabilities, tuple(start for start, _ in spans), rates))
    return faults


def _spans(scenario: Scenario, random: np.random.Generator) -> tuple[tuple[int, int], ...]:
    lengths = random.integers(*scenario.fault_minutes, scenario.occurrences, endpoint=True)
    taken = np.cumsum(lengths + _GAP_MINUTES)
    free = np.sort(random.integers(0, scenario.minutes - taken[-1], scenario.occurrences))
    return tuple(zip((free + taken - lengths).tolist(), (free + taken).tolist(), strict=True))


def _choose(items: tuple, n: int, random: np.random.Generator) -> tuple:
    return tuple(items[i] for i in random.choice(len(items), min(n, len(items)), replace=False))
