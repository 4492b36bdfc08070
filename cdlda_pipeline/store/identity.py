"""Events keep their ids from one fit to the next."""

from dataclasses import replace

import pandas as pd

from ..events.findings import Findings
from .folder import Home
from .labels import read_labels
from .registry import Registry
from .tables import fetch

LEADING_SOURCES = 3  # two fits may well disagree on which end of a link logged most


def identify(home: Home, findings: Findings, shapes: pd.DataFrame) -> Findings:
    """Renumber the events by the registry, and enter them in it. `shapes` is the catalog."""
    seen = _sightings(findings.occurrences, findings.occurrence_sources)
    ids = Registry(home, "event").enter(findings.signatures, seen, shapes, read_labels(home))
    return replace(
        findings,
        events=_renumbered(findings.events, ids),
        signatures=_renumbered(findings.signatures, ids),
        occurrences=_renumbered(findings.occurrences, ids),
    )


def note_published_sightings(home: Home) -> None:
    """Tell the registry when the published events occurred, which format 1 did not keep there."""
    with home.connect() as connection:
        tables = [
            fetch(connection, f"from {n}") for n in ("event_occurrences", "occurrence_sources")
        ]
    seen = _sightings(*tables).rename(columns={"event_id": "id"})
    Registry(home, "event").remember_sightings(seen)


def _sightings(occurrences: pd.DataFrame, sources: pd.DataFrame) -> pd.DataFrame:
    leading = sources.loc[sources["rank"] <= LEADING_SOURCES, ["occurrence_id", "source"]]
    return occurrences[["occurrence_id", "event_id", "start", "end"]].merge(leading)


def _renumbered(table: pd.DataFrame, ids: dict[int, int]) -> pd.DataFrame:
    return table.assign(event_id=table["event_id"].map(ids).astype("int64"))
