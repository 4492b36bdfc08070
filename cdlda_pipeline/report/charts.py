"""The numbers behind the charts, coarsened to a size that does not follow the data's.

Times are seconds since the epoch.
"""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from .overview import facts_of
from .rows import read_rows

_VOLUME_POINTS = 10_000
_PICTURE_COLUMNS = 360
_PICTURE_TYPES = 160
_PICTURE_BOUNDARIES = 150
_ROUND_SECONDS = (10, 30, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 86_400)


@dataclass(frozen=True)
class Volume:
    """The `messages` in each `step` from `start` on."""

    start: int
    step: int
    messages: list[int]


@dataclass(frozen=True)
class Activity:
    """The paper's picture. A cell is a row of `types`, a column of time, and its messages."""

    start: int
    step: int
    columns: int
    types: list[str]
    type_count: int
    cells: list[tuple[int, int, int]]
    boundaries: list[int]
    boundary_count: int


@dataclass(frozen=True)
class Likelihood:
    """The held-out log-likelihood of one K, as the mean over the folds."""

    k: int
    mean: float
    selected: bool


@dataclass(frozen=True)
class Charts:
    """All that the page draws, but for the occurrences."""

    volume: Volume
    activity: Activity
    likelihood: list[Likelihood]
    family_likelihood: list[Likelihood]


_LIKELIHOOD = """
select k, avg(log_likelihood) as mean, bool_or(selected) as selected
from {} where isfinite(log_likelihood) group by all order by k
"""

# The types that carry a fault come before the merely busy ones.
_PICTURE = f"""
with in_faults as (
    select source, template, max(probability) as weight
    from event_signatures join events using (event_id) where role = 'incident' group by all
),
chosen as (
    select source, template, min(timestamp) as first_seen
    from type_activity left join in_faults using (source, template)
    group by all order by max(weight) desc, sum(messages) desc, source, template
    limit {_PICTURE_TYPES}
)
select source || ': ' || left(template, 110), list(epoch(timestamp)::bigint), list(messages)
from type_activity join chosen using (source, template)
group by source, template, first_seen order by first_seen, source, template
"""


def read_charts(connection: DuckDBPyConnection) -> Charts:
    """Read the charts' data from the warehouse."""
    bucket_seconds = int(facts_of(connection)["bucket_seconds"])
    return Charts(
        _volume(connection, bucket_seconds),
        _activity(connection, bucket_seconds),
        read_rows(connection, Likelihood, _LIKELIHOOD.format("model_scores")),
        read_rows(connection, Likelihood, _LIKELIHOOD.format("family_scores")),
    )


def _grid(times: np.ndarray, finest: int, most: int) -> tuple[int, int, int]:
    """The start, step and length of a grid over these times, which lie on one of step `finest`."""
    if not len(times):
        return 0, finest, 0
    first, last = int(times.min()), int(times.max())
    least = max(-(-(last - first) // (most * finest)), 1) * finest
    step = next((size for size in _ROUND_SECONDS if size >= least and not size % finest), least)
    start = first - first % step // finest * finest
    return start, step, (last - start) // step + 1


def _volume(connection: DuckDBPyConnection, bucket_seconds: int) -> Volume:
    query = "select epoch(timestamp)::bigint as time, messages from volume"
    buckets = connection.execute(query).fetchnumpy()
    times = np.asarray(buckets["time"])
    start, step, length = _grid(times, bucket_seconds, _VOLUME_POINTS)
    sums = np.bincount((times - start) // step, np.asarray(buckets["messages"]), length)
    return Volume(start, step, sums.astype(np.int64).tolist())


def _activity(connection: DuckDBPyConnection, bucket_seconds: int) -> Activity:
    types = connection.execute(_PICTURE).fetchall()
    all_times = np.array([time for _, times, _ in types for time in times], dtype=np.int64)
    # The table may have been coarsened already.
    finest = max(int(np.gcd.reduce(np.diff(all_times))), bucket_seconds)
    start, step, columns = _grid(all_times, finest, _PICTURE_COLUMNS)
    cells = []
    for row, (_, times, messages) in enumerate(types):
        sums = np.bincount((np.array(times) - start) // step, messages)
        cells += [(row, int(column), int(sums[column])) for column in np.flatnonzero(sums)]
    query = "select epoch(timestamp)::bigint from change_points order by score desc, timestamp"
    boundaries = [time for (time,) in connection.execute(query).fetchall()]
    return Activity(
        start=start,
        step=step,
        columns=columns,
        types=[name for name, _, _ in types],
        type_count=len(connection.sql("select distinct source, template from type_activity")),
        cells=cells,
        boundaries=boundaries[:_PICTURE_BOUNDARIES],
        boundary_count=len(boundaries),
    )
