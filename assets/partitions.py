"""One partition for each UTC day that has messages.

They are dynamic, so that a day that arrives late, or from years ago, can be materialized without
reloading the code, and old logs bring no thousands of empty days between then and now.
"""

from collections.abc import Iterable
from datetime import date

import dagster as dg

NAME = "day"
DAYS = dg.DynamicPartitionsDefinition(name=NAME)


def register_days(instance: dg.DagsterInstance, days: Iterable[date]) -> None:
    """Add partitions for these days, and keep the list in order of time."""
    known = list(instance.get_dynamic_partitions(NAME))
    wanted = sorted({*known, *(day.isoformat() for day in days)})
    in_place = next((n for n, key in enumerate(known) if key != wanted[n]), len(known))
    # Dagster only appends. Moving a key keeps its history, but would upset a range under way.
    if known[in_place:] and not is_busy(instance):
        for key in known[in_place:]:
            instance.delete_dynamic_partition(NAME, key)
    if wanted[in_place:]:
        instance.add_dynamic_partitions(NAME, wanted[in_place:])


def keep_only(instance: dg.DagsterInstance, days: Iterable[date]) -> None:
    """Drop the partitions of other days: pruned ones, and those of a year that was set wrongly."""
    gone = set(instance.get_dynamic_partitions(NAME)) - {day.isoformat() for day in days}
    if gone and not is_busy(instance):
        for key in gone:
            instance.delete_dynamic_partition(NAME, key)


def is_busy(instance: dg.DagsterInstance) -> bool:
    """Whether a run is waiting or under way, or a backfill is between two of its runs."""
    status = dg.DagsterRunStatus
    unfinished = [status.QUEUED, status.STARTING, status.STARTED, status.CANCELING]
    return bool(instance.get_runs_count(dg.RunsFilter(statuses=unfinished))) or any(
        backfill.status.name == "REQUESTED" for backfill in instance.get_backfills(limit=10)
    )


def days_of(context: dg.AssetExecutionContext | dg.AssetCheckExecutionContext) -> list[date]:
    """The days that this step is for."""
    return [date.fromisoformat(key) for key in context.partition_keys]


def range_tags(
    instance: dg.DagsterInstance, days: Iterable[date], most_days: int | None
) -> list[dict[str, str]]:
    """The tags of the fewest runs that cover exactly these days, with at most so many in each."""
    wanted = {day.isoformat() for day in days}
    ranges: list[list[str]] = [[]]
    for key in instance.get_dynamic_partitions(NAME):
        if key not in wanted or len(ranges[-1]) == most_days:
            ranges.append([])
        if key in wanted:
            ranges[-1].append(key)
    return [
        {
            "dagster/asset_partition_range_start": keys[0],
            "dagster/asset_partition_range_end": keys[-1],
        }
        for keys in ranges
        if keys
    ]
