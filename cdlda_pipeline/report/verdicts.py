"""What a source logged at a time with no incident, and what each kind of line was taken for."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import pandas as pd
from duckdb import DuckDBPyConnection

from ..conditions.opposites import WARNING
from ..conditions.states import read_state
from ..settings import Settings
from ..templates.muting import is_muted
from .rows import read_rows
from .wording import counted

# A type's habit is judged on the day around the time, so that few files are read.
_AROUND = timedelta(hours=12)
_HABIT_HOURS = 4  # in which a type is heard on that day, for it to be usual there
_RISE = 3.0  # times its usual count, from which a usual type is said to have risen


@dataclass(frozen=True)
class Seen:
    """One template of the source: its `messages` in the span, and its others in the day around.

    `event_id`, `role` and `label` are those of the routine or background event that has it then.
    `is_relabelled` says that the operator gave that role. `raised` counts the conditions that it
    raised in the span, none of which is in an incident.
    """

    template: str
    messages: int
    severity: int | None
    is_alarm: bool
    others: int
    other_hours: int
    usual: float
    raised: int
    event_id: int | None
    role: str | None
    label: str | None
    is_relabelled: bool | None


@dataclass(frozen=True)
class Verdict:
    """What a template was `taken_for`, and the `remedy` that could change that, if any."""

    seen: Seen
    taken_for: str
    remedy: str = ""


_SEEN = """
with near as (
    select template, timestamp, count, severity, kind,
        timestamp >= $start and timestamp < $end as within
    from state.shaped_messages
    where source = $source and timestamp >= $first and timestamp < $last
        and shape_timestamp >= $first and shape_timestamp < $last
),
period as (
    select epoch(least(max(timestamp), $last)) - epoch(greatest(min(timestamp), $first)) as seconds,
        epoch($end::timestamptz) - epoch($start::timestamptz) as span
    from (select timestamp from volume union all select timestamp from near)
),
heard as (
    select template, (sum(count) filter (within))::bigint as messages,
        min(severity) filter (within) as severity, bool_or(kind = 'alarm') as is_alarm,
        coalesce(sum(count) filter (not within), 0)::bigint as others,
        count(distinct date_trunc('hour', timestamp)) filter (not within) as other_hours
    from near group by all having bool_or(within)
),
on_then as (select event_id from event_occurrences where start < $end and "end" > $start),
holders as (
    select template, event_id, events.role, events.label, events.role != found.role as is_relabelled
    from event_signatures
    join main.events as events using (event_id) join state.events as found using (event_id)
    where source = $source and events.role != 'incident'
        and (event_id in (from on_then) or events.occurrences = 0)
    qualify row_number() over (
        partition by template order by events.occurrences = 0, probability desc, event_id
    ) = 1
),
raises as (
    select template, count(*) as raised from conditions
    where source = $source and start >= $start and start < $end group by all
)
select heard.*, others * span / greatest(seconds - span, span) as usual,
    coalesce(raised, 0) as raised, event_id, role, label, is_relabelled
from heard left join raises using (template) left join holders using (template) cross join period
order by raised desc, messages - usual desc, template
"""


def read_verdicts(
    connection: DuckDBPyConnection, source: str, start: datetime, end: datetime, settings: Settings
) -> list[Verdict]:
    """One for each template that the source logged from `start` up to `end`, the oddest first."""
    span = {"start": start, "end": end, "first": start - _AROUND, "last": end + _AROUND}
    seen = read_rows(connection, Seen, _SEEN, source=source, **span)
    types = pd.DataFrame({"source": source, "template": [each.template for each in seen]})
    return [
        Verdict(each, "muted", "Take it out of templates.mute or templates.mute_sources.")
        if muted
        else _judge(each, settings)
        for each, muted in zip(seen, is_muted(types, settings), strict=True)
    ]


def _judge(seen: Seen, settings: Settings) -> Verdict:
    is_usual = seen.other_hours >= _HABIT_HOURS
    has_risen = seen.messages > _RISE * max(seen.usual, 1)
    is_steady = seen.role == "background" and not seen.is_relabelled
    if seen.role and not is_steady:
        why = "by your label" if seen.is_relabelled else "like a job"
        return Verdict(
            seen,
            f"{seen.role}, {why} (event {seen.event_id})",
            f"`cdlda label {seen.event_id} --role incident` makes incidents of that event: "
            f"{seen.label}",
        )
    if seen.raised:
        # With the day's habit in view, this is the likeliest of the model's reasons.
        why = "as is this source's habit" if seen.others else "too weak by itself"
        return Verdict(seen, f"{counted(seen.raised, 'condition')}, {why}", _keener(settings))
    if has_risen:
        return Verdict(seen, "a rise, too small to stand out", _keener(settings))
    if is_usual or (is_steady and seen.others):
        return Verdict(seen, "chatter, at about its usual rate")
    is_severe = seen.is_alarm or (seen.severity is not None and seen.severity <= WARNING)
    if is_severe or read_state(seen.template).troubled:
        return Verdict(seen, "trouble, but too little to tell from chance", _keener(settings))
    return Verdict(seen, "rare, but its words and severity tell of no trouble")


def _keener(settings: Settings) -> str:
    if settings.method == "paper":
        return f"A paper.eta below {settings.paper.eta:g}, or a lower paper.alpha, finds more."
    if settings.sensitivity < 1:
        return f"`cdlda run --set sensitivity=1` keeps weak faults; it is {settings.sensitivity:g}."
    if settings.sensitivity >= 10:
        return "The setting sensitivity is at its highest."
    return (
        f"`cdlda run --set sensitivity={min(2 * settings.sensitivity, 10):g}` finds smaller rises "
        "in a rate, and more false alarms. It may not be enough."
    )
