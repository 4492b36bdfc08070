"""The stages over the window that lead to its model: templates, episodes, LDA and the best K."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from .. import topics
from ..changepoints import window_change_points
from ..settings import Settings
from ..store.outputs import Parts
from ..templates import build_catalog
from .activity import type_activity_table, volume_table
from .day_shapes import add_up_shapes
from .day_stages import change_points, rounded_messages, templated_messages
from .stage import WindowView, stage

if TYPE_CHECKING:
    from .window import Window

_LDA_CODE = ["topics/**/*.py", "store/arrays.py"]


@stage(
    templated_messages,
    settings=lambda settings: (settings.method, settings.templates),
    code=["templates/**/*.py"],
)
def template_catalog(window: "Window") -> Parts:
    """The shapes of all days, merged into templates."""
    shapes = add_up_shapes([window.days.gather(templated_messages, "shapes", window.held)])
    shapes = shapes.merge(build_catalog(shapes, window.settings), on="shape_id")
    templates = shapes.groupby(["template_id", "template"], as_index=False)["messages"].sum()
    ranked = templates.sort_values(["messages", "template"], ascending=[False, True])
    return Parts(tables={"shapes": shapes, "templates": ranked})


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


@stage(episode_corpus, settings=lambda settings: settings.model, code=_LDA_CODE, name="lda_models")
def model_plan(window: WindowView) -> Parts:
    """The values of K, and where their fits start."""
    plan = topics.plan_models(window.counts, corpus_of(window), window.settings)
    facts = {"ks": [int(k) for k in plan.ks], "open_ended": bool(plan.open_ended)}
    return Parts(array_sets={"starts": plan.starts}, facts=facts)


@stage(model_plan, code=_LDA_CODE, name="lda_models")
def fitted_model(window: WindowView, k: int) -> Parts:
    """LDA with `k` events, and its held-out scores."""
    model = topics.fit_model(corpus_of(window), plan_of(window), k, window.settings)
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


def plan_of(window: WindowView) -> topics.Plan:
    """The values of K to fit."""
    planned = window[model_plan]
    starts = planned.arrays("starts", keep=True)
    return topics.Plan(tuple(planned.fact("ks")), starts, planned.fact("open_ended"))


def model_of(window: WindowView, k: int | None = None) -> topics.Model:
    """The model with `k` events, or else the selected one."""
    k = window[selected_model].fact("k") if k is None else k
    return topics.Model(k, **window.output(fitted_model, k).arrays("model"))
