"""The data-quality checks, each on the asset that it guards. `quality` does the work."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import date
from functools import partial

import dagster as dg
import pandas as pd

from cdlda_pipeline.quality import incident_profiles, profiles, suites
from cdlda_pipeline.quality.validation import Check, validate_once
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store.check_log import CheckRecord, record_check

from . import incidents
from .daily import notable_lines, raw_alarms, raw_syslog, rounded_messages, templated_messages
from .partitions import days_of
from .resources import Pipeline
from .window import episode_corpus, event_occurrences, selected_model, template_catalog


def _asset_check(
    asset: dg.AssetsDefinition,
    check: Check,
    profile: Callable[[Pipeline, Sequence[date]], pd.DataFrame],
) -> dg.AssetChecksDefinition:
    @dg.asset_check(
        asset=asset.key, name=check.name, description=check.promise, blocking=check.blocking
    )
    def run(
        context: dg.AssetCheckExecutionContext, pipeline: dg.ResourceParam[Pipeline]
    ) -> dg.AssetCheckResult:
        home, days, name = pipeline.home, pipeline.days, asset.key.to_user_string()
        for_days = context.has_partition_key or context.has_partition_key_range
        dates = [*pipeline.more_days, *days_of(context)] if for_days else days.held()
        dates = sorted(days.pieces.keys() & dates)
        memory = home.checks_path / "verdicts" / f"{name}.{check.name}.json"
        verdict = validate_once(check, profile(pipeline, dates), memory)
        record = CheckRecord(name, check.name, check.blocking, **asdict(verdict))
        record_check(home, record, unchecked=set(days.pieces) - set(dates))
        return dg.AssetCheckResult(
            passed=verdict.passed,
            severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
            metadata={"detail": dg.MetadataValue.text(verdict.detail)},
        )

    return run


def _on_days(
    asset: dg.AssetsDefinition,
    check: Check,
    profile: Callable[[Days, Sequence[date]], pd.DataFrame],
) -> dg.AssetChecksDefinition:
    return _asset_check(asset, check, lambda pipeline, dates: profile(pipeline.days, dates))


def _on_window(
    asset: dg.AssetsDefinition, check: Check, profile: Callable[[Window], pd.DataFrame]
) -> dg.AssetChecksDefinition:
    return _asset_check(asset, check, lambda pipeline, _: profile(pipeline.window))


CHECKS = (
    _on_days(raw_syslog, suites.SCHEMA, partial(profiles.schema, kind="syslog")),
    _on_days(raw_alarms, suites.SCHEMA, partial(profiles.schema, kind="alarm")),
    _on_days(templated_messages, suites.NO_OVERLAP, profiles.no_overlap),
    _on_days(
        rounded_messages, suites.ROUNDING_CONSERVES_COUNTS, profiles.rounding_conserves_counts
    ),
    # A file is no day, and new rejects change none. So files are checked where all days first meet.
    _on_window(template_catalog, suites.LINES_ACCOUNTED_FOR, profiles.lines_accounted_for),
    _on_window(template_catalog, suites.FEW_REJECTS, profiles.few_rejects),
    _on_window(template_catalog, suites.NO_TEMPLATE_FLOOD, profiles.no_template_flood),
    _on_window(episode_corpus, suites.CORPUS_CONSERVES_COUNTS, profiles.corpus_conserves_counts),
    _on_window(episode_corpus, suites.EPISODES_TILE_THE_WINDOW, profiles.episodes_tile_the_window),
    _on_window(episode_corpus, suites.NO_EMPTY_DAY, profiles.no_empty_day),
    _on_window(episode_corpus, suites.NO_STRAY_DAY, profiles.no_stray_day),
    _on_window(selected_model, suites.K_INSIDE_ITS_RANGE, profiles.k_inside_its_range),
    _on_window(event_occurrences, suites.SIGNATURES_SUM_TO_ONE, profiles.signatures_sum_to_one),
    _on_days(
        notable_lines,
        suites.NOTABLE_LINES_ARE_THE_DAYS,
        incident_profiles.notable_lines_are_the_days,
    ),
    _on_window(
        incidents.conditions,
        suites.CONDITIONS_END_AFTER_THEY_START,
        incident_profiles.conditions_end_after_they_start,
    ),
    _on_window(
        incidents.links, suites.LINKS_JOIN_TWO_SOURCES, incident_profiles.links_join_two_sources
    ),
    _on_window(
        incidents.local_episodes, suites.EPISODES_HAVE_LINES, incident_profiles.episodes_have_lines
    ),
    _on_window(
        incidents.incident_corpus,
        suites.NO_MESSAGE_IN_TWO_INCIDENTS,
        incident_profiles.no_message_in_two_incidents,
    ),
    _on_window(
        incidents.family_model,
        suites.EACH_INCIDENT_HAS_ONE_FAMILY,
        incident_profiles.each_incident_has_one_family,
    ),
)
