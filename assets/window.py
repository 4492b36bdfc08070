"""The assets over the whole window, from the catalog of templates to the occurrences."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import dagster as dg

from cdlda_pipeline.store.outputs import Output, code_version

from .daily import catch_up, change_points, rounded_messages, templated_messages
from .metadata import column_schema, describe, episode_plot, likelihood_plot
from .resources import Pipeline

_window_asset = partial(dg.asset, group_name="window", kinds={"parquet"})


def _result(output: Output, summary: Callable[[], Mapping[str, Any]]) -> dg.MaterializeResult:
    metadata = {"reused": output.exists, **summary()}
    return dg.MaterializeResult(metadata=metadata, data_version=dg.DataVersion(output.version))


@_window_asset(
    deps=[templated_messages],
    code_version=code_version("template_catalog"),
    metadata=column_schema(
        template_id=("string", "A hash of the template."),
        template=("string", "What the shapes that were merged have in common."),
        messages=("int", "How many messages have it."),
    ),
)
def template_catalog(
    context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
) -> dg.MaterializeResult:
    """The shapes of all days, merged into templates."""
    catch_up(context, pipeline, templated_messages, pipeline.days.templated)
    catalog = pipeline.window.catalog
    return _result(catalog, lambda: describe(catalog.table("templates")))


@_window_asset(
    deps=[template_catalog, rounded_messages, change_points],
    code_version=code_version("episode_corpus"),
    metadata=column_schema(
        episode_id=("int", "The episode's number."),
        start=("timestamp", "A change point, or the window's start."),
        end=("timestamp", "The next episode's start."),
        messages=("int", "How many messages it holds."),
    ),
)
def episode_corpus(
    context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
) -> dg.MaterializeResult:
    """LDA's documents: the messages of each type between one change point and the next."""
    catch_up(context, pipeline, rounded_messages, pipeline.days.rounded)
    catch_up(context, pipeline, change_points, pipeline.days.change_points)
    window = pipeline.window

    def summary() -> Mapping[str, Any]:
        episodes = window.episodes.table("episodes")
        days = f"{window.dates[0]} to {window.dates[-1]}"
        return {**describe(episodes), "window": days, "plot": episode_plot(episodes)}

    return _result(window.episodes, summary)


@dg.op(ins={"episode_corpus": dg.In(dg.Nothing)}, out=dg.DynamicOut(dg.Nothing))
def plan_models(pipeline: dg.ResourceParam[Pipeline]) -> Iterator[dg.DynamicOutput[None]]:
    """Choose the values of K to fit. Each becomes a step of its own."""
    for k in pipeline.window.plan.ks:
        yield dg.DynamicOutput(None, mapping_key=f"k_{k}")


@dg.op(ins={"planned": dg.In(dg.Nothing)}, out=dg.Out(dg.Nothing))
def fit_model(context: dg.OpExecutionContext, pipeline: dg.ResourceParam[Pipeline]) -> None:
    """Fit and cross-validate LDA for one K."""
    k = int(str(context.get_mapping_key()).removeprefix("k_"))
    reused = pipeline.window.fitted(k).exists
    scores = pipeline.window.model(k).scores
    context.add_output_metadata({"k": k, "reused": reused, "fold_scores": scores.tolist()})


@dg.op(
    ins={"fitted": dg.In(dg.Nothing)},
    out=dg.Out(dg.Nothing, code_version=code_version("lda_models")),
)
def gather_models(pipeline: dg.ResourceParam[Pipeline]) -> dg.Output[None]:
    """Report the models as one asset."""
    window = pipeline.window
    metadata: dict[str, Any] = {"dagster/row_count": len(window.plan.ks), "k": list(window.plan.ks)}
    return dg.Output(None, metadata=metadata, data_version=dg.DataVersion(window.planned.version))


@dg.graph_asset(
    ins={"episode_corpus": dg.AssetIn(dagster_type=dg.Nothing)},
    group_name="window",
    kinds={"numpy"},
    code_version=code_version("lda_models"),
    metadata=column_schema(
        k=("int", "The number of events."),
        signatures=("matrix", "Events by message types; each row sums to 1."),
        mixtures=("matrix", "Episodes by events: each event's share."),
        scores=("vector", "Each fold's held-out log-likelihood per message."),
    ),
)
def lda_models(episode_corpus: None) -> object:
    """One cross-validated LDA model for each K. Each is a step that can be run again alone."""
    return gather_models(plan_models(episode_corpus).map(fit_model).collect())


@_window_asset(
    deps=[lda_models],
    code_version=code_version("selected_model"),
    metadata=column_schema(
        k=("int", "The number of events."),
        fold=("int", "The part of the data that was held out."),
        log_likelihood=("float", "Of the held-out messages, per message."),
        selected=("bool", "Whether this K was chosen."),
    ),
)
def selected_model(pipeline: dg.ResourceParam[Pipeline]) -> dg.MaterializeResult:
    """The K that predicts held-out messages best."""
    selection = pipeline.window.selection

    def summary() -> Mapping[str, Any]:
        scores = selection.table("model_scores")
        return {**describe(scores), "k": selection.fact("k"), "plot": likelihood_plot(scores)}

    return _result(selection, summary)


@_window_asset(
    deps=[selected_model],
    code_version=code_version("event_occurrences"),
    metadata=column_schema(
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
    ),
)
def event_occurrences(pipeline: dg.ResourceParam[Pipeline]) -> dg.MaterializeResult:
    """The events, their signatures, and when and where each occurred."""
    results = pipeline.window.results

    def summary() -> Mapping[str, Any]:
        occurrences, events = results.table("event_occurrences"), results.table("events")
        strongest = occurrences.sort_values("strength", ascending=False)
        shown = strongest.merge(events[["event_id", "label"]], on="event_id")
        columns = ["start", "end", "event_id", "role", "label", "top_source", "messages"]
        return {**describe(shown[columns]), "events": len(events)}

    return _result(results, summary)


ASSETS = (template_catalog, episode_corpus, lda_models, selected_model, event_occurrences)
