"""Incidents and families keep their ids as they grow, and from one fit to the next.

An incident is known by its time and its sources, which no change of wording or of model moves. A
family is known by its incidents, and once those have left the window, by its words.
"""

from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from ..conditions.spans import MOMENT
from ..events.documents import likest_families
from .atomic import writing
from .folder import Home

_INCIDENTS, _FAMILIES = "known_incidents.parquet", "known_families.parquet"
_LEADING_SOURCES = 8
_KEPT = ["incident_id", "family_id", "role", "start", "end", "root_source", "root_object", "source"]


def enter_incidents(
    home: Home,
    occurrences: pd.DataFrame,
    sources: pd.DataFrame,
    words: pd.DataFrame,
    favoured: Collection[int] = (),
    refit: bool = True,
) -> tuple[dict[int, int], dict[int, int]]:
    """Map these occurrences' `incident_id` and `family_id` to lasting ones, and remember them.

    `sources` is their `occurrence_sources`, and `words` their families' `family_words`. Where
    families have become one, a `favoured` id wins. Unless this is a `refit`, a family's words
    come before its incidents, and those of a known family are left as they are.
    """
    seen = _sightings(occurrences, sources)
    paths = home.path / _INCIDENTS, home.path / _FAMILIES
    with home.lock("incidents"):
        known, known_words = _read(paths[0], seen), _read(paths[1], words)
        incidents = _same_incidents(seen, known)
        families = _by_incidents(seen, known, incidents, favoured) if refit else {}
        free = known_words[~known_words["family_id"].isin(families.values())]
        alike = likest_families(words[~words["family_id"].isin(families)], free)
        families |= _one_to_one(alike.items()) if refit else alike
        incidents = _with_new(incidents, seen["incident_id"], known["incident_id"])
        taken = pd.concat([known["family_id"], known_words["family_id"]])
        families = _with_new(families, seen["family_id"], taken)
        seen = seen.assign(
            incident_id=seen["incident_id"].map(incidents),
            family_id=seen["family_id"].map(families),
        )
        words = words.assign(family_id=words["family_id"].map(families))
        words = words if refit else words[~words["family_id"].isin(known_words["family_id"])]
        _write(paths[0], known, seen, "incident_id")
        _write(paths[1], known_words, words, "family_id")
    return incidents, families


def start_with(
    home: Home, occurrences: pd.DataFrame, sources: pd.DataFrame, words: pd.DataFrame
) -> None:
    """Remember these occurrences under the ids that they have, and no others."""
    seen = _sightings(occurrences, sources)
    _write(home.path / _INCIDENTS, seen[:0], seen, "incident_id")
    _write(home.path / _FAMILIES, words[:0], words, "family_id")


def _sightings(occurrences: pd.DataFrame, sources: pd.DataFrame) -> pd.DataFrame:
    leading = sources.loc[sources["rank"] <= _LEADING_SOURCES, ["occurrence_id", "source"]]
    roots = occurrences[["occurrence_id"]].assign(source=occurrences["root_source"])
    return occurrences.merge(pd.concat([leading, roots]).drop_duplicates())[_KEPT]


def _read(path: Path, like: pd.DataFrame) -> pd.DataFrame:
    if not path.exists():
        return like[:0]
    with path.open("rb") as file:
        return pd.read_parquet(file)


def _write(path: Path, known: pd.DataFrame, found: pd.DataFrame, key: str) -> None:
    with writing(path) as temporary, temporary.open("wb") as file:
        table = pd.concat([known[~known[key].isin(found[key])], found])
        table.astype({key: np.int64}).to_parquet(file, index=False)


def _same_incidents(seen: pd.DataFrame, known: pd.DataFrame) -> dict[int, int]:
    """Of those that overlap in time on a source, the ones that are most alike."""
    slack = np.timedelta64(int(MOMENT), "s")
    start, end, old_start, old_end = (
        table[edge].to_numpy("datetime64[us]")
        for table in (seen, known)
        for edge in ("start", "end")
    )
    by_source, pairs = known.groupby("source").indices, [np.zeros((2, 0), int)]
    for source, rows in seen.groupby("source").indices.items():
        old = by_source.get(source, rows[:0])
        meet = (start[rows, None] < old_end[old] + slack) & (
            end[rows, None] + slack > old_start[old]
        )
        mine, theirs = np.nonzero(meet)
        pairs.append(np.array([rows[mine], old[theirs]]))
    mine, theirs = np.hstack(pairs)
    new, old = seen.iloc[mine].reset_index(drop=True), known.iloc[theirs].reset_index(drop=True)
    minutes = [(new[edge] - old[edge]).abs().dt.total_seconds() / 60 for edge in ("start", "end")]
    same = sum(new[name] == old[name] for name in ("role", "root_source", "root_object"))
    scores = (3 / (1 + minutes[0]) + 1 / (1 + minutes[1]) + same).groupby(
        [new["incident_id"], old["incident_id"]]
    )
    ranked = (scores.first() + scores.size() / _LEADING_SOURCES).sort_values(
        ascending=False, kind="stable"
    )
    return _one_to_one(ranked.index)


def _by_incidents(
    seen: pd.DataFrame, known: pd.DataFrame, incidents: dict[int, int], favoured: Collection[int]
) -> dict[int, int]:
    new, old = (
        table.drop_duplicates("incident_id").set_index("incident_id")["family_id"]
        for table in (seen, known)
    )
    votes = pd.DataFrame(
        {"new": new[list(incidents)].to_numpy(), "old": old[list(incidents.values())].to_numpy()}
    )
    votes = votes.groupby(["new", "old"]).size().reset_index(name="votes")
    votes["favoured"] = votes["old"].isin(favoured) & (
        2 * votes["votes"] > votes.groupby("old")["votes"].transform("sum")
    )
    ranked = votes.sort_values(["favoured", "votes"], ascending=False, kind="stable")
    return _one_to_one(zip(ranked["new"], ranked["old"], strict=True))


def _one_to_one(pairs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """The earlier pairs choose first."""
    ids: dict[int, int] = {}
    taken = set()
    for new, old in pairs:
        if new not in ids and old not in taken:
            ids[int(new)] = int(old)
            taken.add(old)
    return ids


def _with_new(ids: dict[int, int], own: pd.Series, given: pd.Series) -> dict[int, int]:
    first = int(given.to_numpy().max(initial=0)) + 1
    return ids | {each: number for number, each in enumerate(sorted(set(own) - set(ids)), first)}
