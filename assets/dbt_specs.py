"""The dbt project's models and tests as Dagster's specs.

dagster-dbt translates them once, into the user's cache. To import it is to import most of dbt, for
which every run would wait a fifth of a small run's time.
"""

from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import dagster as dg

from cdlda_pipeline.store.atomic import write_text
from cdlda_pipeline.store.dbt import project_manifest, project_version, without_dbt_variables
from cdlda_pipeline.store.outputs import fingerprint
from cdlda_pipeline.store.places import cache_folder

UNIQUE_ID = "dagster_dbt/unique_id"

_LIVE_OBJECTS = ("dagster_dbt/manifest", "dagster_dbt/dagster_dbt_translator")


def dbt_specs() -> tuple[list[dg.AssetSpec], list[dg.AssetCheckSpec]]:
    """An asset for each model, and a check for each test."""
    models, tests = dg.deserialize_value(_kept_translation(), list)
    return [dg.AssetSpec(**each) for each in models], [dg.AssetCheckSpec(**each) for each in tests]


def translated() -> dg.AssetsDefinition:
    """The project as dagster-dbt sees it."""
    with without_dbt_variables():
        from dagster_dbt import DagsterDbtTranslator, DagsterDbtTranslatorSettings, dbt_assets

    class Translator(DagsterDbtTranslator):
        def get_group_name(self, dbt_resource_props: Mapping[str, Any]) -> str:
            return "warehouse"

    # Several of dbt's sources are tables of one asset.
    settings = DagsterDbtTranslatorSettings(
        enable_duplicate_source_asset_keys=True, enable_source_metadata=False
    )
    define = dbt_assets(
        name="marts", manifest=project_manifest(), dagster_dbt_translator=Translator(settings)
    )
    return define(lambda: None)


def _kept_translation() -> str:
    """The file begins with a digest of the rest, so that a damaged one is made again."""
    source = Path(__file__).read_text("utf-8")
    name = fingerprint(project_version(), version("dagster"), version("dagster-dbt"), source)
    path = cache_folder("dbt") / f"specs-{name}"
    with suppress(OSError, UnicodeDecodeError):
        digest, _, text = path.read_text("utf-8").partition("\n")
        if digest == fingerprint(text):
            return text
    project = translated()
    text = dg.serialize_value([[*map(_model, project.specs)], [*map(_test, project.check_specs)]])
    write_text(path, f"{fingerprint(text)}\n{text}")
    return text


def _model(spec: dg.AssetSpec) -> dict[str, Any]:
    plain = ("key", "description", "group_name", "skippable", "code_version", "tags")
    return {name: getattr(spec, name) for name in plain} | {
        "deps": [dep.asset_key for dep in spec.deps],
        "metadata": {key: each for key, each in spec.metadata.items() if key not in _LIVE_OBJECTS},
    }


def _test(spec: dg.AssetCheckSpec) -> dict[str, Any]:
    return {name: getattr(spec, name) for name in ("name", "description", "blocking")} | {
        "asset": spec.asset_key,
        "additional_deps": [dep.asset_key for dep in spec.additional_deps],
        "metadata": dict(spec.metadata),
    }
