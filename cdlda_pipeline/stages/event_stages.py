"""The stages over the window that turn its model into the result tables."""

from ..events import find_occurrences
from ..store.outputs import Parts
from .model_stages import corpus_of, model_of, selected_model
from .results import result_parts
from .stage import WindowView, stage


@stage(
    selected_model,
    settings=lambda settings: (settings.sensitivity, settings.paper.eta),
    code=["events/**/*.py", "store/identity.py", "store/registry.py", "stages/results.py"],
)
def event_occurrences(window: WindowView) -> Parts:
    """The events, their signatures, and when and where each occurred."""
    findings = find_occurrences(window.counts, corpus_of(window), model_of(window), window.settings)
    return result_parts(window.remembered(findings))
