"""Which LDA a method fits."""

from ..counts import Counts
from ..settings import Settings
from .adaptive import fit_adaptive, plan_adaptive
from .corpus import Corpus
from .model import Model, Plan
from .paper import fit_paper, plan_paper


def plan_models(counts: Counts, corpus: Corpus, settings: Settings) -> Plan:
    """Decide which values of K to fit."""
    if _grows(corpus, settings):
        return plan_adaptive(counts, corpus, settings)
    return plan_paper(corpus, settings)


def fit_model(corpus: Corpus, plan: Plan, k: int, settings: Settings) -> Model:
    """Fit and cross-validate one of the plan's values of K; no fit depends on another."""
    if _grows(corpus, settings):
        return fit_adaptive(corpus, plan, k)
    return fit_paper(corpus, plan, k, settings)


def _grows(corpus: Corpus, settings: Settings) -> bool:
    return settings.method == "adaptive" and not settings.model.engine and corpus.matrix.nnz > 0
