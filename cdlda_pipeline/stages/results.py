"""A fit's findings, joined with the occurrences from before its window: the result tables."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ..events.findings import Findings
from ..store.folder import Home
from ..store.outputs import Parts
from ..store.tables import fetch


def with_earlier(home: Home, findings: Findings, first_held: date, window_start: date) -> Findings:
    """Add the published occurrences of the held days before the window."""
    if first_held < window_start and home.warehouse_path.exists():
        return _with_earlier(findings, _published(home, findings, first_held, window_start))
    return findings


def result_parts(findings: Findings) -> Parts:
    """The tables in a fixed order, with what was seen before, and when."""
    occurrences, sources = _numbered(findings.occurrences, findings.occurrence_sources)
    previous = occurrences.groupby("event_id")["start"].shift()
    tables = {
        "events": _with_history(findings.events, occurrences),
        "event_signatures": findings.signatures.sort_values(
            ["event_id", "probability", "source", "template"], ascending=[True, False, True, True]
        ),
        "event_occurrences": occurrences.assign(is_new=previous.isna(), previous_start=previous),
        "occurrence_sources": sources,
        "background": findings.background,
    }
    return Parts(tables, facts={"unexplained": int(findings.unexplained)})


def _published(home: Home, like: Findings, first: date, end: date) -> Findings:
    """The published occurrences that start on the days from `first` up to `end`.

    Their ids are negated, to keep them apart from those of a new fit.
    """
    with home.connect() as connection:

        def read(table: str, like: pd.DataFrame) -> pd.DataFrame:
            return fetch(connection, f"from {table}")[list(like.columns)]

        events = read("state.events", like.events)
        signatures = read("event_signatures", like.signatures)
        occurrences = read("event_occurrences", like.occurrences)
        sources = read("occurrence_sources", like.occurrence_sources)
    start, stop = pd.Timestamp(first, tz="UTC"), pd.Timestamp(end, tz="UTC")
    occurrences = occurrences[occurrences["start"].between(start, stop, inclusive="left")]
    return replace(
        like,
        events=events,
        signatures=signatures,
        occurrences=occurrences.assign(occurrence_id=-occurrences["occurrence_id"]),
        occurrence_sources=sources.assign(occurrence_id=-sources["occurrence_id"]),
    )


def _with_earlier(new: Findings, earlier: Findings) -> Findings:
    occurrences = _join_at_the_edge(earlier.occurrences, new.occurrences)
    gone = set(earlier.occurrences["event_id"]) - set(new.events["event_id"])
    events = pd.concat([new.events, earlier.events[earlier.events["event_id"].isin(gone)]])
    signatures = earlier.signatures[earlier.signatures["event_id"].isin(gone)]
    totals = events["event_id"].map(occurrences.groupby("event_id")["messages"].sum())
    roles = events.set_index("event_id")["role"]
    return replace(
        new,
        events=events.assign(messages=totals.fillna(events["messages"]).astype(np.int64)),
        signatures=pd.concat([new.signatures, signatures]),
        occurrences=occurrences.assign(role=occurrences["event_id"].map(roles)),
        occurrence_sources=pd.concat([earlier.occurrence_sources, new.occurrence_sources]),
    )


def _join_at_the_edge(earlier: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The new fit sees again the tail of an occurrence that began before its window."""
    earlier = earlier.copy()
    last = earlier.sort_values("end").drop_duplicates("event_id", keep="last")
    pairs = new.reset_index().merge(last.reset_index(), on="event_id", suffixes=("", "_earlier"))
    tails = pairs[pairs["start"] < pairs["end_earlier"]]
    for tail in tails[tails["end"] > tails["end_earlier"]].itertuples():
        earlier.loc[tail.index_earlier, "end"] = tail.end
    return pd.concat([earlier, new.drop(tails["index"])], ignore_index=True)


def _numbered(
    occurrences: pd.DataFrame, sources: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    # Event ids come last, since they follow a home's history and not its data.
    order = ["start", "end", "top_source", "messages", "strength", "event_id"]
    occurrences = occurrences.sort_values(order, ignore_index=True)
    numbers = pd.Series(np.arange(1, len(occurrences) + 1), occurrences["occurrence_id"])
    sources = sources[sources["occurrence_id"].isin(numbers.index)]
    sources = sources.assign(occurrence_id=numbers.loc[sources["occurrence_id"]].to_numpy())
    return (
        occurrences.assign(occurrence_id=numbers.to_numpy()),
        sources.sort_values(["occurrence_id", "rank"]),
    )


def _with_history(events: pd.DataFrame, occurrences: pd.DataFrame) -> pd.DataFrame:
    history = occurrences.groupby("event_id").agg(
        occurrences=("start", "size"), first_seen=("start", "min"), last_seen=("end", "max")
    )
    events = events.join(history, on="event_id").sort_values("event_id")
    count = events["occurrences"].fillna(0).astype(np.int64)
    return events.assign(occurrences=count, is_new=count == 1)
