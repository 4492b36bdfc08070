"""An incident's story: its cause, who joined in, each condition, the recovery, and their lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from duckdb import DuckDBPyConnection

from ..conditions.spans import MOMENT
from ..events.labels import phrase
from ..events.silence import SILENCE
from ..store.lines import Line
from .events import OccurrenceDetail
from .evidence import LINE, Evidence, line_from, read_evidence
from .rows import read_rows
from .wording import counted, place

_MOST_BARS = 12
_MOST_JOINS = 8
_phrase = lru_cache(maxsize=4096)(phrase)


@dataclass(frozen=True)
class Bar:
    """The conditions of one object and template. `spans` are in seconds since the epoch.

    `raised` is the line of the first raise, and `cleared` that of the last clear.
    """

    source: str
    object: str
    template: str
    start: datetime
    end: datetime | None
    spans: Sequence[Sequence[float | None]]
    raised: Line | None
    cleared: Line | None

    @property
    def name(self) -> str:
        """The source and the object."""
        return place(self.source, self.object)

    @property
    def phrase(self) -> str:
        """The template in a few words."""
        return "silence" if self.template == SILENCE else _phrase(self.template)


@dataclass(frozen=True)
class Step:
    """One turn of the story, and the line that shows it. `kind` is its colour in the report."""

    time: datetime
    kind: str
    title: str
    line: Line | None = None


@dataclass(frozen=True)
class Course:
    """All bars of an incident, shown or not: how many, how many open, the first and last clear."""

    bar_count: int = 0
    open_count: int = 0
    first_clear: datetime | None = None
    last_clear: datetime | None = None


@dataclass(frozen=True)
class Story:
    """The `bars` lie between `start` and `end`."""

    start: datetime
    end: datetime
    steps: list[Step]
    bars: list[Bar]
    course: Course
    evidence: Evidence

    def cells(self, bar: Bar, width: int) -> list[tuple[int, int]]:
        """The stretches (first, end) that a bar fills, of `width` cells. None is left out."""
        first, length = self.start.timestamp(), (self.end - self.start).total_seconds() or 1
        filled: list[tuple[int, int]] = []
        for raised, cleared in bar.spans:
            left = min(int(((raised or first) - first) / length * width), width - 1)
            right = width if cleared is None else round((cleared - first) / length * width)
            right = max(right, left + 1)
            if filled and left <= filled[-1][1]:
                left, right = filled[-1][0], max(filled.pop()[1], right)
            filled.append((left, right))
        return filled


_HELD = """
create or replace temp table held as
select occurrence_id, source, coalesce(object, '') as object, template,
    min(conditions.start) as start,
    if(count(conditions."end") < count(*), null, max(conditions."end")) as "end",
    list([epoch(conditions.start), epoch(conditions."end")] order by conditions.start) as spans,
    any_value(source = root_source) as at_root
from conditions join event_occurrences using (incident_id)
where occurrence_id in (select unnest($ids::bigint[])) group by all
"""

_COURSES = """
select occurrence_id, count(*) as bar_count, count(*) filter ("end" is null) as open_count,
    min("end") as first_clear, max("end") as last_clear
from held group by all
"""

# Room goes first to what is open, to the first and last clear, and to the root's first bar. Where
# several lines have the time of a raise or a clear, the one that names the object is taken.
_BARS = f"""
with marked as (
    select *,
        row_number() over (partition by occurrence_id, at_root order by start, object) = 1
        or row_number() over (partition by occurrence_id order by "end", source, object) = 1
        or row_number() over (partition by occurrence_id order by "end" desc, source, object) = 1
        as telling
    from held
),
bars as (
    select row_number() over () as bar, * from marked
    qualify row_number() over (
        partition by occurrence_id
        order by telling desc, "end" is null desc, start, source, object, template
    ) <= {_MOST_BARS}
),
lines as (select *, {LINE} as whole from sampled join worded using (template)),
raises as (
    select bar, arg_min(whole, (not contains(raw, object), file, line)) as raised
    from bars join lines using (occurrence_id, source, template) where timestamp = start
    group by bar
),
clears as (
    select bar, arg_min(whole, (not contains(raw, object), not good, file, line)) as cleared
    from bars join lines using (occurrence_id, source)
    where timestamp = "end" and lines.template != bars.template
        and (good or object != '' and contains(raw, object))
    group by bar
)
select occurrence_id, source, object, template, start, "end", spans, raised, cleared
from bars left join raises using (bar) left join clears using (bar)
order by start, source, object, template
"""

# A cause is what only the root says, by the time that the first failure has been told. Of
# the strongest kind, the line just before that failure tells most: `shutdown`, not `configure`.
_CAUSES = f"""
with candidates as (
    from sampled join worded using (template) where cause >= 0
    qualify count(distinct source) over (partition by occurrence_id, template) = 1
),
onsets as (select occurrence_id, min(start) as onset from held group by all)
select occurrence_id,
    arg_min({LINE}, (cause, timestamp > onset, abs(epoch(timestamp) - epoch(onset)), file, line))
from candidates join onsets using (occurrence_id) join event_occurrences using (occurrence_id)
where source = root_source and epoch(timestamp) <= epoch(onset) + {MOMENT} group by all
"""

_LAST_LINES = (
    f"select occurrence_id, arg_max({LINE}, (timestamp, file, line)) from sampled group by all"
)


def read_stories(
    connection: DuckDBPyConnection, occurrences: Sequence[OccurrenceDetail], with_lines: list[int]
) -> dict[int, Story]:
    """The story of each occurrence. Only those `with_lines` have the logs searched for them."""
    evidence = read_evidence(connection, with_lines, [each.occurrence_id for each in occurrences])
    connection.execute(_HELD, {"ids": list(evidence)})

    def bar(occurrence_id: int, raised: Any, cleared: Any, **columns: Any) -> tuple[int, Bar]:
        return occurrence_id, Bar(**columns, raised=line_from(raised), cleared=line_from(cleared))

    def course(occurrence_id: int, **columns: Any) -> tuple[int, Course]:
        return occurrence_id, Course(**columns)

    bars = defaultdict(list)
    for number, each in read_rows(connection, bar, _BARS):
        bars[number].append(each)
    courses = dict(read_rows(connection, course, _COURSES))
    causes, lasts = (_line_of_each(connection, query) for query in (_CAUSES, _LAST_LINES))
    stories = {}
    for occurrence in occurrences:
        number = occurrence.occurrence_id
        own, whole, found = bars[number], courses.get(number, Course()), evidence[number]
        steps = _with_cause(list(_joins(occurrence, found, own)), causes.get(number))
        steps += _recovery(own, whole)
        last = lasts.get(number)
        if last and not own and not found.searched_until and last not in [s.line for s in steps]:
            steps.append(Step(last.timestamp, "", "Last line", last))
        stories[number] = Story(
            min([occurrence.start, *(each.start for each in own)]),
            max(occurrence.end, whole.last_clear or occurrence.end, *(each.start for each in own)),
            sorted(steps, key=lambda step: step.time),
            own,
            whole,
            found,
        )
    return stories


def _line_of_each(connection: DuckDBPyConnection, query: str) -> dict[int, Line]:
    rows = read_rows(connection, dict[str, Any], query)
    return {number: Line(**line) for number, line in (row.values() for row in rows)}


def _joins(occurrence: OccurrenceDetail, evidence: Evidence, bars: Iterable[Bar]) -> Iterator[Step]:
    is_silence = any(bar.template == SILENCE for bar in bars)
    joins = sorted(evidence.joins, key=lambda j: (j.time, j.source != occurrence.root_source))
    shown = joins[:_MOST_JOINS]
    for number, join in enumerate(shown):
        if is_silence:
            title = f"{join.source} falls silent"
        elif (
            join.source == occurrence.root_source
            and (join.time - joins[0].time).total_seconds() > MOMENT
        ):
            title = f"{join.source}, the root, is first heard"
        else:
            title = f"{join.source} joins in" if number else f"First line, on {join.source}"
        if join is shown[-1] and (more := occurrence.source_count - len(shown)):
            title += f", and then {more:,} more"
        yield Step(join.time, "bad", title, join.line)


def _with_cause(steps: list[Step], cause: Line | None) -> list[Step]:
    if not cause:
        return steps
    told = Step(cause.timestamp, "cause", f"Likely cause, on {cause.source}", cause)
    if any(step.line == cause for step in steps):
        return [told if step.line == cause else step for step in steps]
    return [*steps, told]


def _recovery(bars: Sequence[Bar], course: Course) -> Iterator[Step]:
    def clear_at(time: datetime) -> Step:
        bar = next(each for each in bars if each.end == time)
        did = "is heard again" if bar.template == SILENCE else "recovers"
        return Step(time, "good", f"{bar.name} {did}", bar.cleared)

    if not (course.first_clear and course.last_clear):
        return
    if course.last_clear - course.first_clear >= timedelta(seconds=1):
        yield clear_at(course.first_clear)
    last = clear_at(course.last_clear)
    left = counted(course.open_count, "condition")
    ending = f"{left} not cleared" if course.open_count else "all clear"
    yield replace(last, title=f"{last.title}; {ending}")
