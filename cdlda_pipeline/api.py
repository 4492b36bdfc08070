"""The whole method without Dagster or a home: messages in, events out."""

from dataclasses import dataclass

import pandas as pd

from .changepoints import find_change_points
from .counts import Counts
from .events import find_occurrences
from .settings import Settings
from .topics import build_corpus, episode_table, fit_model, plan_models, score_table, select_model


@dataclass(frozen=True)
class Result:
    """The tables of the same names that `cdlda export` gives."""

    change_points: pd.DataFrame
    episodes: pd.DataFrame
    model_scores: pd.DataFrame
    events: pd.DataFrame
    event_signatures: pd.DataFrame
    event_occurrences: pd.DataFrame


def analyse_counts(counts: Counts, settings: Settings) -> Result:
    """Run every stage after rounding."""
    change_points = find_change_points(counts, settings)
    corpus = build_corpus(counts, change_points)
    plan = plan_models(counts, corpus, settings)
    models = [fit_model(corpus, plan, k, settings) for k in plan.ks]
    selected = select_model(models)
    findings = find_occurrences(counts, corpus, selected, settings)
    return Result(
        change_points,
        episode_table(counts, corpus),
        score_table(models, selected),
        findings.events,
        findings.signatures,
        findings.occurrences,
    )
