"""The assets that have a partition per day. A range of days is one step of one run."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import dagster as dg
import pyarrow.parquet as pq

from cdlda_pipeline.kernels import in_pairs
from cdlda_pipeline.stages import day_stages
from cdlda_pipeline.stages.stage import Stage
from cdlda_pipeline.store.outputs import Output, code_version, fingerprint
from cdlda_pipeline.store.progress import task

from .metadata import PREVIEW_ROWS, column_schema, describe
from .partitions import DAYS, days_of
from .resources import Pipeline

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
)
_RAW_CODE = code_version("ingest/**/*.py", "store/spool*.py")


def _raw_asset(name: str, kind: str, description: str) -> dg.AssetsDefinition:
    @_daily_asset(name=name, description=description, code_version=_RAW_CODE, metadata=_RAW_COLUMNS)
    def raw(
        context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
    ) -> dg.MaterializeResult:
        pipeline.read_inputs()
        digests = []
        for day in days_of(context):
            pieces = [piece for piece in pipeline.days.pieces.get(day, ()) if piece.kind == kind]
            digests += [piece.digest for piece in pieces]
            metadata: dict[str, Any] = {"dagster/row_count": 0}
            if pieces:
                columns = ["timestamp", "source", "text"]
                head = next(
                    pq.ParquetFile(pieces[0].path).iter_batches(PREVIEW_ROWS, None, columns)
                )
                metadata = describe(head.to_pandas(), sum(piece.rows for piece in pieces))
            context.add_asset_metadata({**metadata, "files": len(pieces)}, partition_key=str(day))
        return dg.MaterializeResult(data_version=dg.DataVersion(fingerprint(digests)))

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
    file_id=("int", "With `line`, the raw message."),
    line=("int", "The message's first line in its file."),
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


def _each_day(
    context: dg.AssetExecutionContext,
    pipeline: Pipeline,
    stage: Stage,
    summary: Callable[[Output], Mapping[str, Any]],
) -> dg.MaterializeResult:
    days, versions = days_of(context), []
    outputs = {day: pipeline.days.output(stage, day) for day in days if day in pipeline.days.pieces}
    reused = {day: output.exists for day, output in outputs.items()}
    with task(stage.name, len(outputs)) as advance:
        for _ in in_pairs(Output.build, outputs.values()):
            advance(1)
    for day in days:
        metadata: dict[str, Any] = {"dagster/row_count": 0}
        if output := outputs.get(day):
            metadata = {"reused": reused[day], "version": output.version, **summary(output)}
            versions.append(output.version)
        context.add_asset_metadata(metadata, partition_key=str(day))
    # Dagster takes one data version for all the partitions of a step.
    version = versions[0] if len(versions) == 1 else fingerprint(versions)
    return dg.MaterializeResult(data_version=dg.DataVersion(version))


def catch_up(context: dg.AssetExecutionContext, pipeline: Pipeline, stage: Stage) -> None:
    """Compute and report the held days that are out of date, such as a late day's neighbours."""
    for day in pipeline.window.held:
        output = pipeline.days.output(stage, day)
        if not output.exists:
            output.build()
            tags = {
                "dagster/data_version": output.version,
                "dagster/code_version": stage.code_version,
            }
            metadata: dict[str, Any] = {"reused": False, "version": output.version}
            context.log_event(dg.AssetMaterialization(stage.name, None, metadata, str(day), tags))
