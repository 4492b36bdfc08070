"""Lay events out as the result tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..counts import Counts
from ..topics.background import Background
from .findings import Event, Findings, Occurrence
from .labels import label_event
from .roles import network_habits

_EVENTS = {"event_id": "int64", "role": "str", "label": "str", "messages": "int64"}
_SIGNATURES = {"event_id": "int64", "source": "str", "template": "str", "probability": "float64"}
_OCCURRENCES = {
    "occurrence_id": "int64",
    "event_id": "int64",
    "role": "str",
    "start": "int64",
    "end": "int64",
    "messages": "int64",
    "top_source": "str",
    "strength": "float64",
}
_SOURCES = {
    "occurrence_id": "int64",
    "source": "str",
    "messages": "int64",
    "rank": "int64",
    "first_seen": "int64",
}


def tabulate(
    counts: Counts, events: Mapping[int, Event], background: Background, unexplained: int
) -> Findings:
    """The tables of these events, keyed by id."""
    sources, templates = (counts.types[name].to_numpy() for name in ("source", "template"))
    in_order = sorted(
        ((each, number) for number, event in events.items() for each in event.occurrences),
        key=lambda pair: (pair[0].start, pair[1]),
    )
    occurrences, by_source, messages = [], [], dict.fromkeys(events, 0)
    for index, (each, number) in enumerate(in_order, 1):
        ranked = _rank_sources(each, sources)
        total = max(round(each.size), 1)
        messages[number] += total
        by_source += [(index, *row) for row in ranked]
        span = each.start, each.end
        occurrences.append(
            (
                index,
                number,
                events[number].role,
                *span,
                total,
                ranked[0][0],
                round(each.strength, 3),
            )
        )
    summaries = []
    signatures: list[tuple] = []
    for number, event in events.items():
        label = label_event(event, counts.types)
        summaries.append((number, event.role, label, messages[number]))
        order = np.argsort(-event.probabilities, kind="stable")
        types, shares = event.types[order], event.probabilities[order]
        signatures += zip(
            [number] * len(types), sources[types], templates[types], shares, strict=True
        )
    return Findings(
        _frame(summaries, _EVENTS),
        _frame(signatures, _SIGNATURES),
        _with_times(_frame(occurrences, _OCCURRENCES), counts, "start", "end"),
        _with_times(_frame(by_source, _SOURCES), counts, "first_seen"),
        _background_table(counts, background),
        unexplained,
    )


def _rank_sources(occurrence: Occurrence, sources: np.ndarray) -> list[tuple[str, int, int, int]]:
    """(source, messages, rank, first bucket), leaving out sources with no whole message."""
    names, places = np.unique(sources[occurrence.types], return_inverse=True)
    messages = np.bincount(places, occurrence.messages)
    firsts = np.full(len(names), occurrence.end - 1)
    np.minimum.at(firsts, places, occurrence.first_buckets)
    order = np.lexsort((firsts, -messages.round(1)))[: max(int((messages > 0.5).sum()), 1)]
    return [
        (names[i], max(round(messages[i]), 1), rank, firsts[i]) for rank, i in enumerate(order, 1)
    ]


def _background_table(counts: Counts, background: Background) -> pd.DataFrame:
    return counts.types[["source", "template"]].assign(
        rate_per_minute=background.rates * 60 / counts.bucket_seconds,
        dispersion=background.noise.dispersion,
        company=background.noise.company,
        is_habit=network_habits(counts),
    )


def _frame(rows: list[tuple], columns: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _with_times(frame: pd.DataFrame, counts: Counts, *columns: str) -> pd.DataFrame:
    return frame.assign(**{name: counts.times(frame[name].to_numpy()) for name in columns})
