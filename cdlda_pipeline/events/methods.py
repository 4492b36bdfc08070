"""From the selected model to the result tables, by either method."""

import numpy as np

from ..counts import Counts
from ..settings import Settings
from ..topics import Corpus, Model
from ..topics.background import estimate_background
from .adaptive import adaptive_events
from .findings import STEADY_CHATTER, Event, Findings
from .tables import tabulate
from .threshold import threshold_events

_ROLES = ("incident", "routine", "background")


def find_occurrences(counts: Counts, corpus: Corpus, model: Model, settings: Settings) -> Findings:
    """Events are numbered by role, and then by when they first occurred."""
    background, _ = estimate_background(counts, corpus)
    if settings.method == "paper":
        events = threshold_events(counts, corpus, model, settings)
    else:
        events = adaptive_events(counts, background, model, settings) if corpus.matrix.nnz else []
    events.sort(
        key=lambda e: (_ROLES.index(e.role), min((o.start for o in e.occurrences), default=np.inf))
    )
    rest = corpus.matrix.sum(axis=0).astype(float)
    for occurrence in (each for event in events for each in event.occurrences):
        rest[occurrence.types] -= occurrence.messages
    rest = rest.clip(0)
    chatter = np.minimum(rest, background.rates * counts.n_buckets)
    unexplained = round(rest.sum() - chatter.sum())
    types = np.flatnonzero(chatter > 0.5)
    if settings.method == "paper" or not len(types):
        return tabulate(counts, dict(enumerate(events, 1)), background, unexplained)
    events.append(Event("background", types, chatter[types] / chatter[types].sum(), ()))
    findings = tabulate(counts, dict(enumerate(events, 1)), background, unexplained)
    findings.events.loc[len(events) - 1, ["label", "messages"]] = (
        STEADY_CHATTER,
        round(chatter.sum()),
    )
    return findings
