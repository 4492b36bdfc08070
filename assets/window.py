"""The assets over the whole window, from the catalog of templates to the occurrences."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import dagster as dg

from cdlda_pipeline.stages import event_stages, model_stages, window_templates
from cdlda_pipeline.stages.model_stages import fitted_model, model_of, model_plan
from cdlda_pipeline.stages.stage import Stage
from cdlda_pipeline.stages.window import Window

from .daily import catch_up
from .metadata import column_schema, describe, episode_plot, likelihood_plot
from .resources import Pipeline


def window_asset(
    stage: Stage, summary: Callable[[Window], Mapping[str, Any]], /, **columns: tuple[str, str]
) -> dg.AssetsDefinition:
    """A stage over the window as an asset. `summary` gives its metadata."""

    @dg.asset(
        name=stage.name,
        description=stage.description,
        deps=[each.name for each in stage.inputs],
        code_version=stage.code_version,
        group_name="window",
        kinds={"parquet"},
        metadata=column_schema(**columns),
    )
    def asset(
        context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
    ) -> dg.MaterializeResult:
        for each in stage.inputs:
            if each.is_daily:
                catch_up(context, pipeline, each)
        metadata = {"reused": pipeline.reuse_or_build(stage), **summary(pipeline.window)}
        version = dg.DataVersion(pipeline.window.output(stage).version)
        return dg.MaterializeResult(metadata=metadata, data_version=version)

    return asset


template_catalog = window_asset(
    window_templates.template_catalog,
    lambda window: describe(window.catalog.table("templates")),
    template_id=("string", "A hash of the template."),
    template=("string", "What the shapes that were merged have in common."),
    messages=("int", "How many messages have it."),
)


def _episodes(window: Window) -> Mapping[str, Any]:
    episodes, days = window.episodes.table("episodes"), f"{window.dates[0]} to {window.dates[-1]}"
    return {**describe(episodes), "window": days, "plot": episode_plot(episodes)}


episode_corpus = window_asset(
    model_stages.episode_corpus,
    _episodes,
    episode_id=("int", "The episode's number."),
    start=("timestamp", "A change point, or the window's start."),
    end=("timestamp", "The next episode's start."),
    messages=("int", "How many messages it holds."),
)


@dg.op(
    ins={"episode_corpus": dg.In(dg.Nothing), "local_episodes": dg.In(dg.Nothing)},
    out=dg.DynamicOut(dg.Nothing),
)
def plan_models(pipeline: dg.ResourceParam[Pipeline]) -> Iterator[dg.DynamicOutput[None]]:
    """Choose the values of K to fit. Each becomes a step of its own."""
    pipeline.reuse_or_build(model_plan)
    for k in pipeline.window.planned.fact("ks"):
        yield dg.DynamicOutput(None, mapping_key=f"k_{k}")


@dg.op(ins={"planned": dg.In(dg.Nothing)}, out=dg.Out(dg.Nothing))
def fit_model(context: dg.OpExecutionContext, pipeline: dg.ResourceParam[Pipeline]) -> None:
    """Fit and cross-validate LDA for one K."""
    k = int(str(context.get_mapping_key()).removeprefix("k_"))
    reused = pipeline.reuse_or_build(fitted_model, k)
    scores = model_of(pipeline.window, k).scores
    context.add_output_metadata({"k": k, "reused": reused, "fold_scores": scores.tolist()})


@dg.op(
    ins={"fitted": dg.In(dg.Nothing)},
    out=dg.Out(dg.Nothing, code_version=model_plan.code_version),
)
def gather_models(pipeline: dg.ResourceParam[Pipeline]) -> dg.Output[None]:
    """Report the models as one asset."""
    planned = pipeline.window.planned
    ks = planned.fact("ks")
    metadata: dict[str, Any] = {"dagster/row_count": len(ks), "k": ks}
    return dg.Output(None, metadata=metadata, data_version=dg.DataVersion(planned.version))


@dg.graph_asset(
    ins={each.name: dg.AssetIn(dagster_type=dg.Nothing) for each in model_plan.inputs},
    group_name="window",
    kinds={"numpy"},
    code_version=model_plan.code_version,
    metadata=column_schema(
        k=("int", "The number of events."),
        signatures=("matrix", "Events by message types; each row sums to 1."),
        mixtures=("matrix", "Episodes by events: each event's share."),
        scores=("vector", "Each fold's held-out log-likelihood per message."),
    ),
)
def lda_models(episode_corpus: None, local_episodes: None) -> object:
    """One cross-validated LDA model for each K. Each is a step that can be run again alone."""
    return gather_models(
        plan_models(episode_corpus=episode_corpus, local_episodes=local_episodes)
        .map(fit_model)
        .collect()
    )


def _scores(window: Window) -> Mapping[str, Any]:
    scores = window.selection.table("model_scores")
    return {**describe(scores), "k": window.selection.fact("k"), "plot": likelihood_plot(scores)}


selected_model = window_asset(
    model_stages.selected_model,
    _scores,
    k=("int", "The number of events."),
    fold=("int", "The part of the data that was held out."),
    log_likelihood=("float", "Of the held-out messages, per message."),
    selected=("bool", "Whether this K was chosen."),
)


def _strongest(window: Window) -> Mapping[str, Any]:
    occurrences, events = window.results.table("event_occurrences"), window.results.table("events")
    shown = occurrences.sort_values("strength", ascending=False)
    shown = shown.sort_values("role", key=lambda role: role != "incident", kind="stable")
    columns = ["start", "summary", "root_source", "state", "family_id", "role", "messages"]
    return {**describe(shown[columns]), "events": len(events)}


event_occurrences = window_asset(
    event_stages.event_occurrences,
    _strongest,
    occurrence_id=("int", "Its number, in order of time."),
    event_id=("int", "The event, which keeps its id through refits."),
    role=("string", "incident, routine or background."),
    start=("timestamp", "Its first bucket."),
    end=("timestamp", "The end of its last bucket."),
    messages=("int", "The event's messages in it."),
    top_source=("string", "The source of most of them."),
    strength=("float", "How far it stands out."),
    is_new=("bool", "Whether the event had no earlier occurrence."),
    previous_start=("timestamp", "When the event last occurred before."),
    incident_id=("int", "Stays the same when it grows, and after a refit."),
    family_id=("int", "Its kind of fault, wherever that happens."),
    family_is_new=("bool", "Whether it is its family's first."),
    root_source=("string", "Where it most likely began."),
    root_object=("string", "The port or part there."),
    root_reason=("string", "Why that root."),
    summary=("string", "What happened, in one line."),
    state=("string", "open or cleared."),
)

ASSETS = (template_catalog, episode_corpus, lda_models, selected_model, event_occurrences)
