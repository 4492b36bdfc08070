"""The assets that have a partition per day. A range of days is one step of one run."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any

import dagster as dg
import pyarrow.parquet as pq

from cdlda_pipeline.stages import day_stages
from cdlda_pipeline.stages.building import build_days
from cdlda_pipeline.stages.stage import Stage
from cdlda_pipeline.store.outputs import Output, code_version, fingerprint
from cdlda_pipeline.store.progress import task

from .metadata import PREVIEW_ROWS, column_schema, describe
from .partitions import DAYS, days_of
from .resources import Pipeline

MOST_PREVIEWS = 31  # a run's latest days; a preview costs about as much as a small day's stage

_daily_asset = partial(
    dg.asset,
    partitions_def=DAYS,
    group_name="days",
    kinds={"parquet"},
)

_RAW_COLUMNS = column_schema(
    timestamp=("timestamp", "When it was logged, in UTC."),
    source=("string", "The device or service."),
    header=("string", "What stood before the text in the line."),
    text=("string", "The message; for an alarm, its name."),
    count=("int", "More than 1 for 'repeated N times'."),
    severity=("int", "0 (emergency) to 7 (debug), if given."),
    program=("string", "The program's tag, if given."),
    object=("string", "The port or part that an alarm names, if given."),
    cleared=("timestamp", "When an alarm ended, if given."),
    file_id=("int", "The file that it came from."),
    line=("int", "Its first line there."),
    record=("int", "Its place among that file's records."),
)
_RAW_CODE = code_version("ingest/**/*.py", "store/spool/*.py")


def _raw_asset(name: str, kind: str, description: str) -> dg.AssetsDefinition:
    @_daily_asset(name=name, description=description, code_version=_RAW_CODE, metadata=_RAW_COLUMNS)
    def raw(
        context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
    ) -> dg.MaterializeResult:
        pipeline.read_inputs()
        pipeline.begin_days([*pipeline.more_days, *days_of(context)])
        days = pipeline.days

        def summary(day: date, with_preview: bool) -> tuple[str, dict[str, Any]]:
            pieces = [piece for piece in days.pieces.get(day, ()) if piece.kind == kind]
            files = len({piece.file_id for piece in pieces})
            metadata = {"dagster/row_count": sum(piece.rows for piece in pieces), "files": files}
            if pieces and with_preview:
                columns = ["timestamp", "source", "text"]
                head = pq.ParquetFile(pieces[0].path).iter_batches(PREVIEW_ROWS, None, columns)
                metadata = describe(next(head).to_pandas()) | metadata
            return fingerprint([piece.digest for piece in pieces]), metadata

        return _report_days(context, pipeline, _RAW_CODE, summary)

    return raw


raw_syslog = _raw_asset("raw_syslog", "syslog", "The day's syslog messages, from all files.")
raw_alarms = _raw_asset("raw_alarms", "alarm", "The day's alarms, from all files.")


def daily_asset(
    stage: Stage, summary: Callable[[Output], Mapping[str, Any]], **columns: tuple[str, str]
) -> dg.AssetsDefinition:
    """A daily stage as an asset. `summary` gives a day's metadata."""

    @_daily_asset(
        name=stage.name,
        description=stage.description,
        deps=[each.name for each in stage.inputs] or [raw_syslog, raw_alarms],
        code_version=stage.code_version,
        metadata=column_schema(**columns),
    )
    def asset(
        context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
    ) -> dg.MaterializeResult:
        return _each_day(context, pipeline, stage, summary)

    return asset


def _shapes(output: Output) -> Mapping[str, Any]:
    shapes = output.table("shapes").sort_values("messages", ascending=False)
    rows = int(shapes["messages"].sum())
    return {**describe(shapes[["messages", "shape"]], rows), "shapes": len(shapes)}


templated_messages = daily_asset(
    day_stages.templated_messages,
    _shapes,
    file_id=("int", "With `record`, the raw message."),
    record=("int", "The message's place in its file."),
    timestamp=("timestamp", "When it was logged, in UTC."),
    shape_id=("int", "A hash of its text with the variables masked."),
)


def _busiest_types(output: Output) -> Mapping[str, Any]:
    types = output.table("types").rename(columns={"template": "shape_id"})
    busiest = types.sort_values("messages", ascending=False)[["source", "shape_id", "messages"]]
    return {**describe(busiest, output.fact("cells")), "messages": output.fact("messages")}


rounded_messages = daily_asset(
    day_stages.rounded_messages,
    _busiest_types,
    bucket=("int", "The matrix's row: a stretch of time as long as `rounding`."),
    source=("string", "With `shape_id`, the matrix's column."),
    shape_id=("int", "The messages' shape."),
    messages=("int", "How many there were, duplicates included."),
)

change_points = daily_asset(
    day_stages.change_points,
    lambda output: describe(output.table("change_points")),
    timestamp=("timestamp", "Where an episode begins."),
    score=("float", "The strength of the change."),
)

notable_lines = daily_asset(
    day_stages.notable_lines,
    lambda output: describe(output.table("lines")[["timestamp", "source", "text"]]),
    timestamp=("timestamp", "When it was logged, in UTC."),
    source=("string", "The device or service."),
    text=("string", "The message."),
    template=("string", "Its shape."),
)


def _each_day(
    context: dg.AssetExecutionContext,
    pipeline: Pipeline,
    stage: Stage,
    describe_output: Callable[[Output], Mapping[str, Any]],
) -> dg.MaterializeResult:
    dates = [day for day in [*pipeline.more_days, *days_of(context)] if day in pipeline.days.pieces]
    outputs = {day: pipeline.days.output(stage, day) for day in dates}
    pipeline.begin_days(dates)
    build_days(pipeline.days, stage, dates)

    def summary(day: date, with_preview: bool) -> tuple[str, dict[str, Any]]:
        if not (output := outputs.get(day)):
            return fingerprint(), {"dagster/row_count": 0}
        described = describe_output(output) if with_preview else {}
        reused = pipeline.is_reused(output)
        return output.version, {"reused": reused, "version": output.version, **described}

    return _report_days(context, pipeline, stage.code_version, summary)


def _report_days(
    context: dg.AssetExecutionContext,
    pipeline: Pipeline,
    code: str,
    summary: Callable[[date, bool], tuple[str, dict[str, Any]]],
) -> dg.MaterializeResult:
    """Record each day with the version and metadata that `summary` gives."""
    name, own, versions = context.asset_key.to_user_string(), days_of(context), []
    previewed = [*pipeline.more_days, *own][-MOST_PREVIEWS:]
    with task(f"Recording {name}", len(pipeline.more_days) + len(own)) as advance:
        for day in pipeline.more_days:
            _report_day(context, name, day, code, *summary(day, day in previewed))
            advance(1)
        for day in own:
            version, metadata = summary(day, day in previewed)
            context.add_asset_metadata(metadata, partition_key=str(day))
            versions.append(version)
            advance(1)
    # Dagster takes one data version for all the partitions of a step.
    version = versions[0] if len(versions) == 1 else fingerprint(versions)
    return dg.MaterializeResult(data_version=dg.DataVersion(version))


def _report_day(
    context: dg.AssetExecutionContext,
    asset: str,
    day: date,
    code: str,
    version: str,
    metadata: Mapping[str, Any],
) -> None:
    tags = {"dagster/data_version": version, "dagster/code_version": code}
    context.log_event(dg.AssetMaterialization(asset, None, metadata, str(day), tags))


def catch_up(context: dg.AssetExecutionContext, pipeline: Pipeline, stage: Stage) -> None:
    """Compute and report the held days that are out of date, such as a late day's neighbours."""
    stale = [day for day in pipeline.window.held if not pipeline.days.output(stage, day).exists]
    build_days(pipeline.days, stage, stale)
    for day in stale:
        version = pipeline.days.output(stage, day).version
        metadata = {"reused": False, "version": version}
        _report_day(context, stage.name, day, stage.code_version, version, metadata)
