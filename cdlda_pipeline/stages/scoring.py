"""Find the incidents in fresh lines by a batch run's own steps, with what a published fit knows."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from ..conditions.learned import Learned
from ..conditions.links import learn_links
from ..conditions.pairing import find_conditions
from ..counts import Counts
from ..events import match_signatures, recognize
from ..events.assembly import Assembly, assemble
from ..events.documents import incident_words, likest_families
from ..events.faults import Faults, tabulate_faults
from ..events.local.episodes import find_episodes, stand_out
from ..events.remainder import without_lines
from ..events.silence import SILENCE, Silence
from ..settings import Settings
from ..settings.loading import validate_settings
from ..store.folder import Home
from ..store.labels import Label, read_labels
from ..store.tables import fetch
from ..templates import build_catalog
from .day_shapes import add_up_shapes

FREE_SETTINGS = ("input", "sensitivity", "notify")
_LEARNED = ("state.opposites", "state.ends", "links", "state.usual", "state.scales")
_ROOT = ["root_source", "root_object"]
# The events that are made of whole lines are found in lines again, and not by their rates.
_OF_LINES = """
with shared as (select occurrence_id, sum(rate) as rate from state.occurrence_types group by all)
select event_id from event_occurrences left join shared using (occurrence_id)
group by all
having sum(coalesce(rate, 0) * (epoch("end") - epoch(start))) < sum(messages) / 2
    and bool_or(occurrence_id in (select occurrence_id from state.occurrence_lines))
"""


@dataclass(frozen=True)
class PublishedModel:
    """The warehouse's tables of these names, with the operator's labels.

    `rate_signatures` are those of the events that are a rise in chatter.
    """

    settings: Settings
    last_day: pd.Timestamp
    shapes: pd.DataFrame
    events: pd.DataFrame
    signatures: pd.DataFrame
    rate_signatures: pd.DataFrame
    background: pd.DataFrame
    families: pd.DataFrame
    family_words: pd.DataFrame
    family_labels: dict[int, Label]
    occurrences: pd.DataFrame
    sources: frozenset[str]
    learned: Learned

    @classmethod
    def load(cls, home: Home, given: Settings) -> "PublishedModel":
        """Only the `FREE_SETTINGS` come from the given settings. The rest must be the model's."""
        with home.connect() as connection:

            def table(name: str) -> pd.DataFrame:
                return fetch(connection, f"from {name}")

            facts = dict(table("facts").itertuples(index=False))
            fitted = validate_settings(json.loads(facts["settings"]) | {"input": {}})
            signatures = table("event_signatures")
            local = {*fetch(connection, _OF_LINES)["event_id"]}
            local |= {*signatures.loc[signatures["template"] == SILENCE, "event_id"]}
            return cls(
                fitted.model_copy(update={name: getattr(given, name) for name in FREE_SETTINGS}),
                pd.Timestamp(facts["last_day"], tz="UTC"),
                table("state.shapes"),
                table("events"),
                signatures,
                signatures[~signatures["event_id"].isin(local)],
                table("state.background"),
                table("families"),
                table("state.family_words"),
                read_labels(home, "family"),
                table("event_occurrences"),
                frozenset(table("daily_sources select distinct source")["source"]),
                Learned(*map(table, _LEARNED)),
            )

    def templates(self, fresh: pd.DataFrame) -> pd.Series:
        """Each shape's template. A fresh shape that merges with stored ones takes their wording."""
        stored = self.shapes
        names = stored.set_index("shape_id")["template"]
        unseen = fresh[~fresh["shape_id"].isin(names.index)]
        if unseen.empty:
            return names
        mined = build_catalog(add_up_shapes([stored, unseen]), self.settings)
        mined = mined.set_index("shape_id")["template"]
        ranked = stored.sort_values(["messages", "shape_id"])
        wording = ranked["template"].groupby(ranked["shape_id"].map(mined)).last()
        new = mined[unseen["shape_id"]]
        return pd.concat([names, new.map(wording).fillna(new).astype(str)])


@dataclass(frozen=True)
class Scored:
    """`faults` has ids of its own, and a family for each incident.

    `known` has a row for each of its occurrences: the model's `event_id` and `family_id`, or null;
    and the `label`, `family_label`, `note` and `role` that follow from them.
    """

    faults: Faults
    known: pd.DataFrame


def score(
    model: PublishedModel,
    counts: Counts,
    messages: pd.DataFrame,
    silences: Callable[[Counts], Sequence[Silence]],
) -> Scored:
    """`messages` are the notable lines, with their `template`. They may begin before `counts`.

    `silences` gets the counts that no episode has taken.
    """
    settings, learned = model.settings, model.learned
    sources = sorted(model.sources.union(counts.types["source"].unique()))
    conditions = find_conditions(messages, sources, learned)
    end = counts.start + counts.n_buckets * counts.bucket_seconds
    span = end - conditions.lines["seconds"].to_numpy().min(initial=counts.start)
    links = learn_links(conditions, learned=learned)
    local = find_episodes(conditions, links, span, len(sources), learned)
    lines = conditions.lines.assign(episode=local.of_lines)[local.of_lines >= 0]
    rest = without_lines(counts, lines[local.table["sure"].to_numpy()[lines["episode"]]])
    findings = recognize(rest, model.rate_signatures, model.events, model.background, settings)
    episodes = stand_out(local.table, settings.sensitivity)
    silent = [] if settings.method == "paper" else silences(rest)
    found = assemble(rest, findings, episodes, lines, silent)
    lines = found.with_parts(lines)
    raised = found.with_parts(conditions.table.assign(episode=local.of_conditions), all_rows=True)
    words, apart = incident_words(found, lines), found.parts.index.to_series()
    faults = tabulate_faults(counts, findings, found, words, apart, lines, raised)
    return Scored(faults, _known(model, faults, found))


def _known(model: PublishedModel, faults: Faults, found: Assembly) -> pd.DataFrame:
    own, before = faults.occurrences, model.occurrences
    events = model.events.set_index("event_id")
    event = found.parts["event"].astype("Int64")
    event = event.where(event.isin(events.index))
    of_events = before.groupby("event_id")["family_id"].last()
    alike = likest_families(faults.family_words, model.family_words)
    family = _looked_up(event, of_events).fillna(_looked_up(own["family_id"], alike))
    # An event is a family in one place.
    places = before.groupby(["family_id", *_ROOT])["event_id"].last().to_dict()
    keys = zip(family, *(own[name] for name in _ROOT), strict=True)
    event = event.fillna(pd.Series([places.get(key) for key in keys], own.index, "Int64"))
    unknown = faults.signatures[faults.signatures["event_id"].isin(own["event_id"][event.isna()])]
    if len(unknown) and len(model.signatures):
        twin = _looked_up(own["event_id"], match_signatures(unknown, model.signatures))
        its_family = _looked_up(twin, of_events)
        event = event.fillna(twin.where((its_family == family).fillna(True)))
        family = family.fillna(its_family)
    given = pd.DataFrame(
        [(number, each.label, each.note) for number, each in model.family_labels.items()],
        columns=["family_id", "label", "note"],
    ).set_index("family_id")
    families = model.families.set_index("family_id")

    def first(*choices: tuple[pd.Series, pd.Series]) -> pd.Series:
        found = pd.Series(None, own.index, object)
        for ids, values in choices:
            found = found.where(found.notna(), ids.astype(object).map(values.to_dict()))
        return found.astype("str")

    own_label = own["event_id"], faults.events.set_index("event_id")["label"]
    own_kind = own["family_id"], faults.families.set_index("family_id")["label"]
    own_role = own.index.to_series(), own["role"]
    return pd.DataFrame(
        {
            "event_id": event,
            "family_id": family,
            "label": first((event, events["label"]), (family, given["label"]), own_label),
            "family_label": first((family, families["label"]), own_kind),
            "note": first((event, events["note"]), (family, given["note"])),
            "role": first((event, events["role"]), (family, families["role"]), own_role),
        }
    )


def _looked_up(ids: pd.Series, table: pd.Series | dict[int, int]) -> pd.Series:
    return pd.Series([table.get(each) for each in ids.fillna(-1)], ids.index, "Int64")
