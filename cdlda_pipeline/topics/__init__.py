"""LDA over the episodes, for each number of events K."""

from .corpus import Corpus, build_corpus, episode_table
from .methods import fit_model, plan_models
from .model import Model, Plan
from .selection import score_table, select_model

__all__ = [
    "Corpus",
    "Model",
    "Plan",
    "build_corpus",
    "episode_table",
    "fit_model",
    "plan_models",
    "score_table",
    "select_model",
]
