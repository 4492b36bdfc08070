"""Which message types the user has told the model to ignore."""

from collections.abc import Callable
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from ..settings import Settings
from .catalog import template_id


def is_muted(types: pd.DataFrame, settings: Settings) -> np.ndarray:
    """A bool for each row of [source, template]."""
    parts, patterns = settings.templates.mute, settings.templates.mute_sources
    if not parts and not patterns:
        return np.zeros(len(types), bool)

    def mutes_template(template: str) -> bool:
        return any(part in template for part in parts) or template_id(template) in parts

    def mutes_source(source: str) -> bool:
        return any(fnmatchcase(source.lower(), pattern.lower()) for pattern in patterns)

    return _where(types["template"], mutes_template) | _where(types["source"], mutes_source)


def _where(column: pd.Series, holds: Callable[[str], bool]) -> np.ndarray:
    rows, distinct = pd.factorize(column)
    return np.array([holds(value) for value in distinct], bool)[rows]
