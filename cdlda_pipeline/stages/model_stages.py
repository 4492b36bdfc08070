"""The stages over the window that lead to its model: episodes, LDA and the best K."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from weakref import WeakKeyDictionary

from .. import topics
from ..changepoints import window_change_points
from ..settings import Settings
from ..store.outputs import Parts
from ..topics.corpus import sum_rows
from .activity import type_activity_table, volume_table
from .day_stages import change_points, rounded_messages
from .local_stages import local_episodes, rest_of
from .stage import WindowView, stage
from .window_templates import template_catalog

_LDA_CODE = ["topics/**/*.py", "store/arrays.py"]
_corpora: WeakKeyDictionary[WindowView, topics.Corpus] = WeakKeyDictionary()


def _paper_search(settings: Settings) -> object:
    is_used = settings.method == "paper"
    return settings.paper.model_dump(exclude={"eta", "compare"}) if is_used else None


@stage(
    template_catalog,
    rounded_messages,
    change_points,
    settings=_paper_search,
    code=["changepoints/**/*.py", "topics/corpus.py", "stages/activity.py", "stages/window.py"],
)
def episode_corpus(window: WindowView) -> Parts:
    """LDA's documents: the messages of each type between one change point and the next."""
    counts, daily = window.counts, window.daily(change_points, "change_points")
    points = window_change_points(counts, daily, window.settings)
    with ThreadPoolExecutor(1) as beside:
        activity = beside.submit(type_activity_table, counts)
        corpus = topics.build_corpus(counts, points)
    return Parts(
        tables={
            "change_points": points,
            "episodes": topics.episode_table(counts, corpus),
            "volume": volume_table(counts),
            "type_activity": activity.result(),
        },
        array_sets={"corpus": {"bounds": corpus.bounds, "matrix": corpus.matrix}},
        facts={"muted": window.muted},
    )


@stage(
    episode_corpus,
    local_episodes,
    settings=lambda settings: settings.model,
    code=_LDA_CODE,
    name="lda_models",
)
def model_plan(window: WindowView) -> Parts:
    """The values of K, and where their fits start."""
    plan = topics.plan_models(rest_of(window), rest_corpus_of(window), window.settings)
    facts = {"ks": [int(k) for k in plan.ks], "open_ended": bool(plan.open_ended)}
    return Parts(array_sets={"starts": plan.starts}, facts=facts)


@stage(model_plan, code=_LDA_CODE, name="lda_models")
def fitted_model(window: WindowView, k: int) -> Parts:
    """LDA with `k` events, and its held-out scores."""
    model = topics.fit_model(rest_corpus_of(window), plan_of(window), k, window.settings)
    arrays = {"signatures": model.signatures, "mixtures": model.mixtures, "scores": model.scores}
    return Parts(array_sets={"model": arrays})


@stage(model_plan, code=["topics/selection.py"])
def selected_model(window: WindowView) -> Parts:
    """The K that predicts held-out messages best."""
    models = [model_of(window, k) for k in plan_of(window).ks]
    selected = topics.select_model(models)
    return Parts(
        tables={"model_scores": topics.score_table(models, selected)},
        facts={"k": selected.k, "fitted_at": datetime.now(UTC).replace(microsecond=0)},
    )


def corpus_of(window: WindowView) -> topics.Corpus:
    """The episode corpus."""
    return topics.Corpus(**window[episode_corpus].arrays("corpus", keep=True))


def rest_corpus_of(window: WindowView) -> topics.Corpus:
    """The same episodes, without the lines that the local episodes are sure of."""
    if window not in _corpora:
        corpus, rest = corpus_of(window), rest_of(window)
        if rest is not window.counts:
            corpus = topics.Corpus(corpus.bounds, sum_rows(rest.matrix, corpus.bounds))
        _corpora[window] = corpus
    return _corpora[window]


def plan_of(window: WindowView) -> topics.Plan:
    """The values of K to fit."""
    planned = window[model_plan]
    starts = planned.arrays("starts", keep=True)
    return topics.Plan(tuple(planned.fact("ks")), starts, planned.fact("open_ended"))


def model_of(window: WindowView, k: int | None = None) -> topics.Model:
    """The model with `k` events, or else the selected one."""
    k = window[selected_model].fact("k") if k is None else k
    return topics.Model(k, **window.output(fitted_model, k).arrays("model"))
