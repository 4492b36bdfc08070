"""What a fit finds keeps its id from one fit to the next, whatever has changed in between.

A registry holds the latest signature of everything of its kind that the home has ever seen, and
when it was seen. So what drops out and returns is known again, and no id is given twice.
"""

from collections.abc import Collection

import pandas as pd

from ..events import match_signatures
from .atomic import writing
from .folder import Home
from .rewording import common_wording
from .sightings import match_sightings

_TYPE = ["source", "template"]
_SIGHTING = ["id", "start", "end", "source"]


class Registry:
    """The ids of one `kind` of thing, such as "event", whose tables name them `<kind>_id`."""

    def __init__(self, home: Home, kind: str) -> None:
        self._home, self._id = home, f"{kind}_id"
        self._path = home.path / f"known_{kind}s.parquet"
        self._sightings_path = home.path / f"known_{kind}s.seen.parquet"

    def enter(
        self,
        signatures: pd.DataFrame,
        sightings: pd.DataFrame,
        shapes: pd.DataFrame,
        favoured: Collection[int] = (),
    ) -> dict[int, int]:
        """Map a fit's own ids to lasting ones, and remember the fit.

        - `signatures`: the id, `template`, `probability`, and `source` if the kind has a place.
        - `sightings`: the id, `start`, `end` and `source` of each time that one happened; a row
          for each of its leading sources.
        - `shapes`: the catalog.
        - `favoured`: lasting ids that win where several have become one, such as labelled ones.
        """
        found = self._signatures(signatures, shapes)
        seen = sightings.rename(columns={self._id: "id"})[_SIGHTING]
        with self._home.lock("registry"):
            known = self._known(found)
            known_seen = self._known_sightings(seen)
            new, old = _in_one_wording(found, known, shapes)
            ids: dict[int, int] = {}
            # The last fit's choose first, so that a dormant twin cannot take the place of one.
            for candidates in (old[old["current"]], old[~old["current"]]):
                ids |= _by_signature(new[~new["id"].isin(ids)], candidates)
            left, free = new[~new["id"].isin(ids)], old[~old["id"].isin(ids.values())]
            ids |= match_sightings(left, seen, free, known_seen, favoured)
            unknown = sorted(set(found["id"]) - set(ids))
            first = int(known["id"].max()) + 1 if len(known) else 1
            ids |= {each: number for number, each in enumerate(unknown, first)}
            self.remember_sightings(_replacing(known_seen, seen, ids))
            with writing(self._path) as temporary:
                entries = _replacing(known.assign(current=False), found, ids)
                entries.rename(columns={"id": self._id}).to_parquet(temporary, index=False)
        return ids

    def remember_sightings(self, sightings: pd.DataFrame) -> None:
        """Replace the record of when each lasting `id` was seen."""
        with writing(self._sightings_path) as temporary:
            sightings[_SIGHTING].to_parquet(temporary, index=False)

    def _signatures(self, signatures: pd.DataFrame, shapes: pd.DataFrame) -> pd.DataFrame:
        # A template's wording can change as logs arrive. The id of its commonest shape cannot.
        ranked = shapes.sort_values(["messages", "shape_id"])
        commonest = ranked.groupby("template")["shape_id"].last()
        found = signatures.rename(columns={self._id: "id"}).assign(
            source=signatures.get("source", ""),
            current=True,
            shape_id=commonest.reindex(signatures["template"], fill_value=0).to_numpy(),
        )
        return found[["id", *_TYPE, "probability", "current", "shape_id"]]

    def _known(self, like: pd.DataFrame) -> pd.DataFrame:
        if not self._path.exists():
            return like[:0]
        with self._path.open("rb") as file:
            return pd.read_parquet(file).rename(columns={self._id: "id"})

    def _known_sightings(self, like: pd.DataFrame) -> pd.DataFrame:
        if not self._sightings_path.exists():
            return like[:0]
        with self._sightings_path.open("rb") as file:
            return pd.read_parquet(file)


def _in_one_wording(
    found: pd.DataFrame, known: pd.DataFrame, shapes: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A known template goes by its shape if that still exists, and else by its words."""
    today = shapes.set_index("shape_id")["template"].reindex(known["shape_id"])
    known = known.assign(template=today.set_axis(known.index).fillna(known["template"]))
    names = common_wording(known["template"].unique(), shapes["template"].unique())

    def renamed(table: pd.DataFrame) -> pd.DataFrame:
        table = table.assign(template=table["template"].map(lambda text: names.get(text, text)))
        return table.groupby(["current", "id", *_TYPE], as_index=False)["probability"].sum()

    return renamed(found), renamed(known)


def _by_signature(new: pd.DataFrame, old: pd.DataFrame) -> dict[int, int]:
    if new.empty or old.empty:
        return {}
    return match_signatures(*(each.rename(columns={"id": "event_id"}) for each in (new, old)))


def _replacing(known: pd.DataFrame, found: pd.DataFrame, ids: dict[int, int]) -> pd.DataFrame:
    renumbered = found[found["id"].isin(ids)].assign(id=lambda rows: rows["id"].map(ids))
    return pd.concat([known[~known["id"].isin(ids.values())], renumbered]).astype({"id": "int64"})
