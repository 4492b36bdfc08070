"""The assets that have a partition per day. A range of days is one step of one run."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any

import dagster as dg
import pyarrow.parquet as pq

from cdlda_pipeline.kernels import in_pairs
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
    file_id=("int", "The file that it came from."),
    line=("int", "Its first line there."),
)


def _raw_asset(name: str, kind: str, description: str) -> dg.AssetsDefinition:
    @_daily_asset(
        name=name, description=description, code_version=code_version("raw"), metadata=_RAW_COLUMNS
    )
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


@_daily_asset(
    deps=[raw_syslog, raw_alarms],
    code_version=code_version("templated_messages"),
    metadata=column_schema(
        file_id=("int", "With `line`, the raw message."),
        line=("int", "The message's first line in its file."),
        timestamp=("timestamp", "When it was logged, in UTC."),
        shape_id=("int", "A hash of its text with the variables masked."),
    ),
)
def templated_messages(
    context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
) -> dg.MaterializeResult:
    """Each message's shape: its text with the variables masked. An alarm's shape is its name."""

    def summary(output: Output) -> Mapping[str, Any]:
        shapes = output.table("shapes").sort_values("messages", ascending=False)
        rows = int(shapes["messages"].sum())
        return {**describe(shapes[["messages", "shape"]], rows), "shapes": len(shapes)}

    return _each_day(context, pipeline, pipeline.days.templated, summary)


@_daily_asset(
    deps=[templated_messages],
    code_version=code_version("rounded_messages"),
    kinds={"numpy"},
    metadata=column_schema(
        bucket=("int", "The matrix's row: a stretch of time as long as `rounding`."),
        source=("string", "With `shape_id`, the matrix's column."),
        shape_id=("int", "The messages' shape."),
        messages=("int", "How many there were, duplicates included."),
    ),
)
def rounded_messages(
    context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
) -> dg.MaterializeResult:
    """The day as a sparse matrix of counts, time bucket by source and shape."""

    def summary(output: Output) -> Mapping[str, Any]:
        types = output.table("types").rename(columns={"template": "shape_id"})
        busiest = types.sort_values("messages", ascending=False)[["source", "shape_id", "messages"]]
        return {**describe(busiest, output.fact("cells")), "messages": output.fact("messages")}

    return _each_day(context, pipeline, pipeline.days.rounded, summary)


@_daily_asset(
    deps=[rounded_messages],
    code_version=code_version("change_points"),
    metadata=column_schema(
        timestamp=("timestamp", "Where an episode begins."),
        score=("float", "The strength of the change."),
    ),
)
def change_points(
    context: dg.AssetExecutionContext, pipeline: dg.ResourceParam[Pipeline]
) -> dg.MaterializeResult:
    """Where the mix or rate of messages changes, seen with a margin of the days on either side.

    The paper's method searches the whole window at once, so it finds its own in `episode_corpus`.
    """
    return _each_day(
        context,
        pipeline,
        pipeline.days.change_points,
        lambda output: describe(output.table("change_points")),
    )


def _each_day(
    context: dg.AssetExecutionContext,
    pipeline: Pipeline,
    stage: Callable[[date], Output],
    summary: Callable[[Output], Mapping[str, Any]],
) -> dg.MaterializeResult:
    days, versions = days_of(context), []
    outputs = {day: stage(day) for day in days if day in pipeline.days.pieces}
    reused = {day: output.exists for day, output in outputs.items()}
    with task(context.asset_key.to_user_string(), len(outputs)) as advance:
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


def catch_up(
    context: dg.AssetExecutionContext,
    pipeline: Pipeline,
    asset: dg.AssetsDefinition,
    stage: Callable[[date], Output],
) -> None:
    """Compute and report the held days that are out of date, such as a late day's neighbours."""
    for day in pipeline.window.held:
        output = stage(day)
        if not output.exists:
            output.build()
            tags = {
                "dagster/data_version": output.version,
                "dagster/code_version": str(asset.code_versions_by_key[asset.key]),
            }
            metadata: dict[str, Any] = {"reused": False, "version": output.version}
            context.log_event(dg.AssetMaterialization(asset.key, None, metadata, str(day), tags))
