"""The stages over the window that turn its episodes and its model into the result tables."""

import pandas as pd

from ..events import Findings, find_occurrences
from ..events.assembly import Assembly, assemble
from ..events.documents import as_matrices, incident_words
from ..events.faults import tabulate_faults
from ..events.local.episodes import stand_out
from ..events.silence import find_silences
from ..store.outputs import Parts
from ..topics.families import find_families
from .local_stages import links, local_episodes, rest_of
from .model_stages import model_of, rest_corpus_of, selected_model
from .results import result_parts
from .stage import WindowView, stage

_FOUND = ("events", "signatures", "occurrences", "occurrence_sources", "background")


@stage(
    selected_model,
    local_episodes,
    settings=lambda settings: (settings.sensitivity, settings.paper.eta),
    code=["events/**/*.py"],
)
def incident_corpus(window: WindowView) -> Parts:
    """The local episodes, rises in chatter and silences as one list, each incident a document."""
    settings, local, rest = window.settings, window[local_episodes], rest_of(window)
    findings = find_occurrences(rest, rest_corpus_of(window), model_of(window), settings)
    episodes = stand_out(local.table("episodes"), settings.sensitivity)
    lines = local.table("lines")
    silences = [] if settings.method == "paper" else find_silences(rest, local.fact("alarms"))
    found = assemble(rest, findings, episodes, lines, silences)
    tables = {f"rate_{name}": getattr(findings, name) for name in _FOUND}
    tables |= {name: getattr(found, name) for name in ("parts", "types", "sources", "of_episodes")}
    tables["words"] = incident_words(found, found.with_parts(lines))
    return Parts(tables, facts={"unexplained": found.unexplained})


@stage(incident_corpus, settings=lambda settings: settings.model.seed, code=["topics/**/*.py"])
def family_model(window: WindowView) -> Parts:
    """The kinds of fault, wherever they happen: LDA over the incidents, with a cross-validated K.

    The paper's method has none: each of its events is a family.
    """
    words = window[incident_corpus].table("words")
    [(parts, documents)] = as_matrices(
        "part", words[:0] if window.settings.method == "paper" else words
    )
    found = find_families(documents, window.settings.model.seed)
    members = pd.DataFrame({"part": parts, "family": found.of_documents})
    return Parts(tables={"members": members, "family_scores": found.scores})


@stage(
    incident_corpus,
    family_model,
    selected_model,
    code=["events/**/*.py", "store/identity.py", "store/incident_ids.py", "stages/results.py"],
)
def event_occurrences(window: WindowView) -> Parts:
    """The incidents and other occurrences, with their roots, events and families."""
    corpus, local = window[incident_corpus], window[local_episodes]
    unexplained = corpus.fact("unexplained")
    findings = Findings(*(corpus.table(f"rate_{name}") for name in _FOUND), unexplained)  # type: ignore[call-arg]
    found = Assembly(*map(corpus.table, ("parts", "types", "sources", "of_episodes")), unexplained)  # type: ignore[call-arg]
    families = window[family_model].table("members").set_index("part")["family"]
    faults = tabulate_faults(
        window.counts,
        findings,
        found,
        corpus.table("words"),
        families,
        found.with_parts(local.table("lines")),
        found.with_parts(local.table("conditions"), all_rows=True),
    )
    return result_parts(window.remembered(faults))


RESULT_STAGES = (links, selected_model, family_model, event_occurrences)
