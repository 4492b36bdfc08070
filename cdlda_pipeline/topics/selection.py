"""Choose among the models for each K."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .model import Model

_TIE = 1e-9  # scores this close differ by rounding alone


def select_model(models: Sequence[Model]) -> Model:
    """The model with the highest mean held-out score, and of equals the one with the smallest K.

    A model without scores is chosen only if none has any.
    """
    means = [model.scores.mean() if len(model.scores) else -np.inf for model in models]
    least = max(means) - _TIE
    best = [model for model, mean in zip(models, means, strict=True) if mean >= least]
    return min(best, key=lambda model: model.k)


def score_table(models: Sequence[Model], selected: Model) -> pd.DataFrame:
    """The `model_scores` table: `k`, `fold`, `log_likelihood` and `selected`."""
    rows = [
        (model.k, fold, score, model.k == selected.k)
        for model in sorted(models, key=lambda model: model.k)
        for fold, score in enumerate(model.scores)
    ]
    columns = {"k": "int64", "fold": "int64", "log_likelihood": "float64", "selected": "bool"}
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)
