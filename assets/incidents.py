"""The assets that go from lines to incidents: conditions, links, local episodes and families."""

from collections.abc import Callable, Mapping
from typing import Any

from cdlda_pipeline.stages import event_stages, local_stages
from cdlda_pipeline.stages.stage import Stage
from cdlda_pipeline.stages.window import Window

from .metadata import describe
from .window import window_asset


def _preview(stage: Stage, table: str, *columns: str) -> Callable[[Window], Mapping[str, Any]]:
    return lambda window: describe(window[stage].table(table)[list(columns)])


conditions = window_asset(
    local_stages.conditions,
    _preview(local_stages.conditions, "conditions", "source", "object", "template"),
    source=("string", "The device."),
    object=("string", "Its port, neighbour or part; empty for the whole device."),
    template=("string", "That of the line which raised it."),
    start=("float", "When it was raised, in seconds since 1970."),
    end=("float", "When it was cleared; empty while it is open."),
)

links = window_asset(
    local_stages.links,
    _preview(local_stages.links, "links", "source", "object", "peer", "peer_object", "reason"),
    source=("string", "One end."),
    object=("string", "Its port, or the address by which it knows the other."),
    peer=("string", "The other end."),
    peer_object=("string", "The same, on that end."),
    reason=("string", "What shows that they are neighbours."),
)

local_episodes = window_asset(
    local_stages.local_episodes,
    _preview(local_stages.local_episodes, "episodes", "summary", "root_source", "root_reason"),
    summary=("string", "What happened, in one line."),
    root_source=("string", "Where it most likely began."),
    root_object=("string", "The port or part there."),
    root_reason=("string", "Why that root."),
    sure=("bool", "Whether it is an incident whatever the model of rates finds."),
)

incident_corpus = window_asset(
    event_stages.incident_corpus,
    _preview(event_stages.incident_corpus, "parts", "role", "summary", "root_source"),
    part=("int", "The incident, which is one document."),
    side=("string", "Whether the root or another source said it; or a trait of the incident."),
    template=("string", "What was said as the incident began."),
    probability=("float", "The word's share of the document."),
)

family_model = window_asset(
    event_stages.family_model,
    _preview(event_stages.family_model, "family_scores", "k", "fold", "log_likelihood", "selected"),
    k=("int", "The number of families."),
    fold=("int", "The incidents that were held out."),
    log_likelihood=("float", "Of their held-out words, per word."),
    selected=("bool", "Whether this K was chosen."),
)

ASSETS = (conditions, links, local_episodes, incident_corpus, family_model)
