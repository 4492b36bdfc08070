"""Events, families and incidents keep their ids from one fit to the next."""

import pandas as pd

from ..events.faults import Faults, renumbered
from .folder import Home
from .incident_ids import enter_incidents
from .labels import read_labels
from .registry import Registry
from .tables import fetch

LEADING_SOURCES = 3  # two fits may well disagree on which end of a link logged most


def identify(home: Home, faults: Faults, shapes: pd.DataFrame) -> Faults:
    """Renumber all by the home's registries, and enter them there. `shapes` is the catalog."""
    seen = _sightings(faults.occurrences, faults.occurrence_sources)
    events = Registry(home, "event").enter(faults.signatures, seen, shapes, read_labels(home))
    faults = renumbered(faults, "event_id", events)
    # A family that LDA did not form is one event, and is known by that.
    alone = faults.occurrences[
        ~faults.occurrences["family_id"].isin(faults.family_words["family_id"])
    ]
    alone = alone[["family_id"]].assign(
        side="event", template=alone["event_id"].astype("str"), probability=1.0
    )
    words = pd.concat([faults.family_words, alone.drop_duplicates()], ignore_index=True)
    labelled = read_labels(home, "family")
    incidents, families = enter_incidents(
        home, faults.occurrences, faults.occurrence_sources, words, labelled
    )
    return renumbered(renumbered(faults, "incident_id", incidents), "family_id", families)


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
