"""The dbt project as assets. Its one step builds the warehouse, tests it and publishes it."""

from collections.abc import Iterator, Mapping
from functools import cache
from graphlib import TopologicalSorter

import dagster as dg

from cdlda_pipeline.beside import beside
from cdlda_pipeline.stages.publishing import is_published, publication_of
from cdlda_pipeline.store.dbt import build_marts
from cdlda_pipeline.store.failure import RunError
from cdlda_pipeline.store.progress import task

from .dbt_specs import UNIQUE_ID, dbt_specs
from .resources import Pipeline


@cache
def marts_assets() -> dg.AssetsDefinition:
    """The staging views and marts, with dbt's tests as their checks."""
    models, tests = dbt_specs()

    @dg.multi_asset(specs=models, check_specs=tests, can_subset=True)
    def marts(
        context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        reused = is_published(pipeline.window)
        if not reused:
            with task("marts"), pipeline.new_warehouse() as staged:
                results = beside(build_marts, pipeline.home.dbt_path, staged)
                failures = {r.unique_id: r.detail for r in results if r.status in ("error", "fail")}
                if failures:
                    yield from (test for test in _tests(context, failures) if not test.passed)
                    raise RunError("; ".join(f"{node}: {why}" for node, why in failures.items()))
        yield from _models(context, pipeline, reused)
        yield from _tests(context, {})

    return marts


def _models(
    context: dg.AssetExecutionContext, pipeline: Pipeline, reused: bool
) -> Iterator[dg.MaterializeResult]:
    """Each selected model with its row count, after those that it is built on."""
    version = dg.DataVersion(publication_of(pipeline.window).version)
    specs = context.assets_def.specs_by_key
    graph = {key: [dep.asset_key for dep in spec.deps] for key, spec in specs.items()}
    with pipeline.home.connect() as connection:
        for key in TopologicalSorter(graph).static_order():
            if key in context.selected_asset_keys:
                rows = len(connection.table(specs[key].metadata["dagster/table_name"]))
                metadata = {"dagster/row_count": rows, "reused": reused}
                yield dg.MaterializeResult(asset_key=key, metadata=metadata, data_version=version)


def _tests(
    context: dg.AssetExecutionContext, failures: Mapping[str, str]
) -> Iterator[dg.AssetCheckResult]:
    for spec in context.assets_def.check_specs:
        if spec.key in context.selected_asset_check_keys:
            failure = failures.get(spec.metadata[UNIQUE_ID])
            yield dg.AssetCheckResult(
                asset_key=spec.asset_key,
                check_name=spec.name,
                passed=not failure,
                metadata={"detail": failure} if failure else {},
            )
