"""The paper's method from counts to events, as the comparisons need it."""

from dataclasses import dataclass

import numpy as np

from ..changepoints.paper import paper_change_points
from ..counts import Counts
from ..events.findings import Event
from ..events.threshold import threshold_events
from ..settings import Settings
from ..topics.corpus import build_corpus
from ..topics.paper import fit_events, fit_paper, plan_paper
from ..topics.selection import select_model


@dataclass(frozen=True)
class PaperRun:
    """The number of change points, and the `events` with their `signatures`, largest first."""

    change_points: int
    signatures: np.ndarray
    events: list[Event]


def choose_k(counts: Counts, settings: Settings) -> int:
    """The number of events, cross-validated if the settings leave a choice."""
    corpus = build_corpus(counts, paper_change_points(counts, settings))
    plan = plan_paper(corpus, settings)
    if len(plan.ks) == 1:
        return plan.ks[0]
    return select_model([fit_paper(corpus, plan, k, settings) for k in plan.ks]).k


def run_paper(counts: Counts, k: int, settings: Settings) -> PaperRun:
    """Algorithm 3 with `k` events."""
    change_points = paper_change_points(counts, settings)
    corpus = build_corpus(counts, change_points)
    model = fit_events(corpus, k, settings)
    events = threshold_events(counts, corpus, model, settings)
    return PaperRun(len(change_points), model.signatures.toarray(), events)
