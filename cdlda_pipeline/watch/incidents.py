"""What a scoring has found, as notices under the ids that the next batch run will keep."""

from collections.abc import Iterable

import pandas as pd

from ..stages.scoring import PublishedModel, Scored
from ..store import Home
from ..store.incident_ids import enter_incidents
from .notices import Notice

_MOST_DEVICES = 20  # named in a notice
_SAME = ["start", "end", "root_source", "root_object", "top_source", "incident_id", "family_id"]


class Namer:
    """Enters incidents into the home's registry, whenever they have changed."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._entered: pd.DataFrame | None = None
        self._ids: tuple[dict[int, int], dict[int, int]] = ({}, {})

    def notices(
        self, model: PublishedModel, scored: Scored, since: float, told: Iterable[Notice]
    ) -> list[Notice]:
        """One for each incident that is open, or ended after `since`. Its `change` is to be set."""
        faults, edge = scored.faults, pd.Timestamp(since, unit="s", tz="UTC")
        own = faults.occurrences
        own = own[(scored.known["role"] == "incident")].assign(role="incident")
        own = own[(own["state"] == "open") | (own["end"] > edge)]
        if own.empty:
            return []
        if self._entered is None or not self._entered.equals(own[_SAME]):
            words = faults.family_words[faults.family_words["family_id"].isin(own["family_id"])]
            sources = faults.occurrence_sources
            self._ids = enter_incidents(self._home, own, sources, words, refit=False)
            self._entered = own[_SAME]
        known = scored.known.loc[own.index]
        found = own.assign(**known).assign(
            incident_id=own["incident_id"].map(self._ids[0]),
            family_id=known["family_id"].fillna(own["family_id"].map(self._ids[1])),
            duration_minutes=(own["end"] - own["start"]).dt.total_seconds() / 60,
        )
        ranked = faults.occurrence_sources.sort_values("rank")
        devices = ranked.groupby("occurrence_id")["source"].agg(list)
        notices: list[Notice] = []
        for row in found.astype(object).where(found.notna(), None).to_dict("records"):
            reach = devices[row.pop("occurrence_id")]
            notice = Notice(
                change="opened", devices=reach[:_MOST_DEVICES], sources=len(reach), **row
            )
            notices.append(_with_history(notice, model, [*told, *notices]))
        return notices


def _with_history(notice: Notice, model: PublishedModel, others: list[Notice]) -> Notice:
    """Say whether its event and its family were seen before, by a fit or by the watcher."""
    published = model.occurrences
    earlier = (published["start"] < notice.start) & (published["incident_id"] != notice.incident_id)
    starts = published["start"][earlier & (published["event_id"] == notice.event_id)].tolist()
    kin = [
        each
        for each in others
        if each.family_id == notice.family_id
        and each.incident_id != notice.incident_id
        and each.span[0] < notice.span[0]
    ]
    place = notice.root_source, notice.root_object
    starts += [each.start for each in kin if (each.root_source, each.root_object) == place]
    is_known = bool(kin) or bool((earlier & (published["family_id"] == notice.family_id)).any())
    previous = pd.Timestamp(max(starts)).to_pydatetime() if starts else None
    history = {"is_new": not starts, "previous_start": previous, "family_is_new": not is_known}
    return notice.model_copy(update=history)
