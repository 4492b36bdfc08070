"""A simulated network: its messages, as counts or as files, and the truth about them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from ..counts import Counts
from ..errors import InputError
from .planting import Activity, link_sources, plant_chatter, plant_faults, plant_jobs
from .scenarios import SCENARIOS, Scenario
from .scoring import Truth
from .writer import LogWriter

_START = pd.Timestamp("2025-03-03", tz="UTC")
_STRETCH_MINUTES = 120


class Simulation:
    """Messages are drawn a stretch at a time, so that any volume fits in memory."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        random = np.random.default_rng(seed)
        self._scenario, self._seed = scenario, seed
        links = link_sources(scenario, random)
        chatter = plant_chatter(scenario, random)
        faults = plant_faults(scenario, chatter, links, random)
        others = faults + plant_jobs(scenario, random)
        width = len(str(scenario.sources))
        names = np.array([f"rtr{n + 1:0{width}}" for n in range(scenario.sources)])
        kinds = sorted(
            {kind for activity in (chatter, *others) for kind in activity.types},
            key=lambda kind: (kind[0], kind[1].template),
        )
        column = {kind: index for index, kind in enumerate(kinds)}
        self._sources = [str(names[source]) for source, _ in kinds]
        self._phrases = [phrase for _, phrase in kinds]
        self._emitters = [
            _Emitter(np.array([column[kind] for kind in activity.types]), activity, copies)
            for activity, copies in [(chatter, scenario.copies), *((a, 1.0) for a in others)]
        ]
        self.edges = pd.DataFrame(names[links], columns=["from", "to"])
        self.truth = _truth(faults, names)

    def counts(self) -> Counts:
        """The messages per minute and type, as reading the files would give them."""
        blocks = [
            sparse.csr_array(
                (np.ones(len(types), np.int32), (seconds // 60 - first, types)),
                shape=(end - first, len(self._phrases)),
            )
            for first, end, seconds, types in self._stretches()
        ]
        table = pd.DataFrame(
            {
                "source": self._sources,
                "template": [phrase.template for phrase in self._phrases],
                "severity": np.array([phrase.severity for phrase in self._phrases], np.int8),
            }
        )
        return Counts(int(_START.timestamp()), 60, sparse.vstack(blocks, format="csr"), table)

    def write(self, folder: Path) -> None:
        """Write a syslog file and an alarm file for each day."""
        folder.mkdir(parents=True, exist_ok=True)
        writer = LogWriter(self._sources, self._phrases, self._seed)
        for first, _, seconds, types in self._stretches():
            day = _START + pd.Timedelta(days=first // 1440)
            writer.write(folder, day, seconds % 86_400, types, append=first % 1440 > 0)

    def _stretches(self) -> Iterator[tuple[int, int, np.ndarray, np.ndarray]]:
        minutes = self._scenario.minutes
        for first in range(0, minutes, _STRETCH_MINUTES):
            end = min(first + _STRETCH_MINUTES, minutes)
            random = np.random.default_rng([self._seed, first])
            drawn = np.hstack([emitter.draw(first, end, random) for emitter in self._emitters])
            seconds, types = drawn[:, np.argsort(drawn[0], kind="stable")].astype(np.int32)
            yield first, end, seconds, types


def simulate(scenario: str | Scenario = "demo", seed: int = 0) -> Simulation:
    """Simulate one of `SCENARIOS`, or your own. The same seed gives the same messages."""
    if isinstance(scenario, Scenario):
        return Simulation(scenario, seed)
    if scenario not in SCENARIOS:
        raise InputError(f"There is no scenario {scenario!r}; choose from {', '.join(SCENARIOS)}.")
    return Simulation(SCENARIOS[scenario], seed)


@dataclass(frozen=True)
class _Emitter:
    columns: np.ndarray
    activity: Activity
    copies: float

    def draw(self, first: int, end: int, random: np.random.Generator) -> np.ndarray:
        """Two rows: each message's second and its type."""
        rate = np.zeros(end - first)
        for start, rates in zip(self.activity.starts, self.activity.rates, strict=True):
            inside = np.arange(max(start, first), min(start + len(rates), end))
            rate[inside - first] += rates[inside - start]
        minutes = np.repeat(np.arange(first, end), random.poisson(rate / self.copies))
        seconds = minutes * 60 + random.integers(60, size=len(minutes))
        types = random.choice(self.columns, len(minutes), p=self.activity.probabilities)
        return np.repeat([seconds, types], random.geometric(1 / self.copies, len(types)), axis=1)


def _truth(faults: list[Activity], names: np.ndarray) -> Truth:
    signatures = [
        (event, str(names[source]), phrase.name, probability)
        for event, fault in enumerate(faults, 1)
        for (source, phrase), probability in zip(fault.types, fault.probabilities, strict=True)
    ]
    occurrences = [
        (event, _START + pd.Timedelta(minutes=start), _START + pd.Timedelta(minutes=end))
        for event, fault in enumerate(faults, 1)
        for start, end in fault.spans
    ]
    return Truth.from_rows(signatures, occurrences)
