"""A fit's findings, joined with the occurrences from before its window: the result tables."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from ..events.family_names import named_apart
from ..events.faults import Faults
from ..store.folder import Home
from ..store.outputs import Parts
from ..store.tables import fetch

# How long before the window an incident may have begun, and still be followed to its recovery.
LOOK_BACK = timedelta(days=30)
# Where the warehouse keeps each table of `Faults`, before the user's labels are applied.
STORED = {
    "events": "state.events",
    "signatures": "event_signatures",
    "occurrences": "event_occurrences",
    "occurrence_sources": "occurrence_sources",
    "background": "state.background",
    "families": "state.families",
    "family_signatures": "family_signatures",
    "family_words": "state.family_words",
    "conditions": "conditions",
    "occurrence_lines": "state.occurrence_lines",
    "occurrence_types": "state.occurrence_types",
}
_OF_OCCURRENCES = ("occurrence_sources", "occurrence_lines", "occurrence_types")


def with_earlier(home: Home, faults: Faults, first_held: date, window_start: date) -> Faults:
    """Add the published occurrences of the held days before the window."""
    if first_held < window_start and home.warehouse_path.exists():
        first, end = (pd.Timestamp(day, tz="UTC") for day in (first_held, window_start))
        earlier = _with_late_clears(_published(home, faults, first, end), faults.conditions)
        return _with_earlier(faults, earlier, end)
    return faults


def result_parts(faults: Faults) -> Parts:
    """The tables in a fixed order, with what was seen before, and when."""
    faults = _numbered(faults)
    occurrences = faults.occurrences
    previous = occurrences.groupby("event_id")["start"].shift()
    occurrences = occurrences.assign(family_is_new=~occurrences["family_id"].duplicated())
    occurrences.insert(8, "is_new", previous.isna())
    occurrences.insert(9, "previous_start", previous)
    events = _with_history(faults.events, occurrences, "event_id", "occurrences")
    families = named_apart(
        faults.families, faults.family_words, faults.family_signatures, occurrences
    )
    families = _with_history(families, occurrences, "family_id", "incidents")
    incidents = occurrences.loc[occurrences["role"] == "incident", "family_id"].value_counts()
    tables = {
        "events": events.assign(is_new=events["occurrences"] == 1),
        "event_signatures": _ranked(faults.signatures, "event_id", "source", "template"),
        "event_occurrences": occurrences,
        "families": families.assign(
            incidents=families["family_id"].map(incidents).fillna(0).astype(np.int64),
            note=pd.Series(index=families.index, dtype="str"),
        ),
        "family_signatures": _ranked(faults.family_signatures, "family_id", "template"),
        "conditions": faults.conditions.sort_values(["start", "source", "object", "template"]),
    }
    tables |= {
        name: getattr(faults, name) for name in ("background", "family_words", *_OF_OCCURRENCES)
    }
    return Parts(tables, facts={"unexplained": int(faults.unexplained)})


def _ranked(signatures: pd.DataFrame, key: str, *names: str) -> pd.DataFrame:
    return signatures.sort_values(
        [key, "probability", *names], ascending=[True, False, *[True] * len(names)]
    )


def _published(home: Home, like: Faults, first: pd.Timestamp, end: pd.Timestamp) -> Faults:
    """The published occurrences and conditions that start from `first` up to `end`.

    Their `occurrence_id` is negated, to keep them apart from those of a new fit.
    """
    tables = {}
    with home.connect() as connection:
        for name, stored in STORED.items():
            if name == "background":  # the new fit's takes its place
                continue
            model = getattr(like, name)
            table = fetch(connection, f"from {stored}")[list(model)].astype(model.dtypes)
            if "start" in table:
                table = table[table["start"].between(first, end, inclusive="left")]
            tables[name] = table.assign(**{n: -table[n] for n in ["occurrence_id"] if n in table})
    return replace(like, **tables)


def _with_late_clears(earlier: Faults, seen_again: pd.DataFrame) -> Faults:
    """What was open when it was published may have been cleared on a day that no window held."""
    keys, conditions = ["source", "object", "start"], earlier.conditions
    if conditions.empty or seen_again.empty:
        return earlier
    ends = conditions[keys].join(seen_again.groupby(keys)["end"].max(), on=keys)["end"]
    ends = ends.where(conditions["end"].isna())
    occurrences = earlier.occurrences
    last = ends.groupby(conditions["incident_id"]).max().reindex(occurrences["incident_id"])
    last = last.set_axis(occurrences.index).dt.floor("s") + timedelta(seconds=1)
    return replace(
        earlier,
        conditions=conditions.assign(end=conditions["end"].fillna(ends)),
        occurrences=occurrences.assign(
            end=occurrences["end"].mask(last > occurrences["end"], last)
        ),
    )


def _with_earlier(new: Faults, earlier: Faults, window_start: pd.Timestamp) -> Faults:
    occurrences = _join_at_the_edge(earlier.occurrences, new.occurrences, window_start)
    tables = {
        name: pd.concat([getattr(earlier, name), getattr(new, name)]) for name in _OF_OCCURRENCES
    }
    for key, names in (
        ("event_id", ("events", "signatures")),
        ("family_id", ("families", "family_signatures", "family_words")),
    ):
        gone = set(occurrences[key]) - set(new.occurrences[key]) - set(getattr(new, names[0])[key])
        for name in names:
            old = getattr(earlier, name)
            tables[name] = pd.concat(
                [getattr(new, name), old[old[key].isin(gone)]], ignore_index=True
            )
    events = tables["events"]
    totals = events["event_id"].map(occurrences.groupby("event_id")["messages"].sum())
    tables["events"] = events.assign(messages=totals.fillna(events["messages"]).astype(np.int64))
    roles = occurrences["event_id"].map(events.set_index("event_id")["role"])
    # The new fit has seen the conditions before the window again, but kept few of their incidents.
    seen_again = occurrences.loc[occurrences["occurrence_id"] > 0, "incident_id"]
    old = earlier.conditions[~earlier.conditions["incident_id"].isin(seen_again)]
    fresh = new.conditions[
        (new.conditions["start"] >= window_start) | new.conditions["incident_id"].isin(seen_again)
    ]
    return replace(
        new,
        occurrences=occurrences.assign(role=roles),
        conditions=pd.concat([old, fresh]),
        **tables,
    )


def _join_at_the_edge(
    earlier: pd.DataFrame, new: pd.DataFrame, window_start: pd.Timestamp
) -> pd.DataFrame:
    """The new fit sees an incident that began before its window again: whole, or else its tail."""
    again = new.set_index("incident_id").reindex(earlier["incident_id"]).set_axis(earlier.index)
    is_tail = again["start"] >= window_start
    # What the new fit has looked at and left out is over.
    over = again["start"].isna() & (earlier["start"] >= window_start - LOOK_BACK)
    earlier = earlier.assign(
        end=earlier["end"].mask(is_tail & (again["end"] > earlier["end"]), again["end"]),
        state=earlier["state"].mask(is_tail, again["state"]).mask(over, "cleared"),
    )[is_tail | again["start"].isna()]
    return pd.concat(
        [earlier, new[~new["incident_id"].isin(earlier["incident_id"])]], ignore_index=True
    )


def _numbered(faults: Faults) -> Faults:
    # Event ids come last, since they follow a home's history and not its data.
    order = ["start", "end", "top_source", "messages", "strength", "event_id"]
    occurrences = faults.occurrences.sort_values(order, ignore_index=True)
    numbers = pd.Series(np.arange(1, len(occurrences) + 1), occurrences["occurrence_id"])
    tables = {"occurrences": occurrences} | {
        name: getattr(faults, name) for name in _OF_OCCURRENCES
    }
    for name, table in tables.items():
        kept = table[table["occurrence_id"].isin(numbers.index)]
        kept = kept.assign(occurrence_id=numbers.loc[kept["occurrence_id"]].to_numpy())
        tables[name] = kept.sort_values("occurrence_id", kind="stable")
    return replace(faults, **tables)


def _with_history(
    kinds: pd.DataFrame, occurrences: pd.DataFrame, key: str, count: str
) -> pd.DataFrame:
    history = occurrences.groupby(key).agg(
        **{count: ("start", "size")}, first_seen=("start", "min"), last_seen=("end", "max")
    )
    kinds = kinds.join(history, on=key).sort_values(key)
    return kinds.assign(**{count: kinds[count].fillna(0).astype(np.int64)})
