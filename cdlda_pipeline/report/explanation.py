"""Why there was an incident on a source at a time, or why there was none."""

import difflib
import json
from datetime import datetime, timedelta
from typing import Any

from duckdb import DuckDBPyConnection
from humanize import naturaldelta
from rich.console import Console

from ..conditions.spans import REACH
from ..errors import InputError
from ..events.silence import SILENCE
from ..settings import Settings
from .events import OccurrenceDetail, read_occurrences
from .overview import facts_of
from .rows import read_rows
from .terminal import print_table, print_title, say
from .terminal_incident import print_heading
from .verdicts import read_verdicts
from .wording import counted, moment

_MARGIN = timedelta(seconds=REACH)  # a fault may be logged this long after a person noticed it
_MOST_TEMPLATES = 15
_NAMED_SOURCES = 8
_SETTINGS = {"method", "rounding", "sensitivity", "templates", "paper"}  # that a verdict rests on

# An open incident lasts to the end of the logs.
_NEAREST = """
select occurrence_id as number,
    greatest(epoch(start) - $at, if(state = 'open', 0, $at - epoch("end")), 0) as seconds
from event_occurrences
where role = 'incident' and (
    root_source = $source
    or occurrence_id in (select occurrence_id from occurrence_sources where source = $source)
)
order by seconds, start desc
"""

_GROUNDS = """
select
    (select count(*) from conditions where incident_id = $incident) as conditions,
    (select count("end") from conditions where incident_id = $incident) as cleared,
    (select count(*) from conditions where incident_id = $incident and template = $silence) > 0
        as is_silence,
    (select count(*) from state.occurrence_types where occurrence_id = $occurrence) > 0 as is_rise,
    (select sum(messages)::bigint from occurrence_sources
        where occurrence_id = $occurrence and source = $source) as messages,
    (select role from state.events where event_id = $event) as found_role
"""

_HEARD_AROUND = """
select max(timestamp) filter (timestamp < $at) as before,
    min(timestamp) filter (timestamp >= $at) as after
from state.shaped_messages
where source = $source and timestamp between $first and $last
    and shape_timestamp between $first and $last
"""


def print_explanation(
    connection: DuckDBPyConnection, name: str, at: datetime, console: Console
) -> None:
    """Name each incident of that source at or just beside the time, or else say what was seen."""
    source = _source_named(connection, name)
    _require_in_logs(connection, at)
    nearest = read_rows(connection, dict[str, Any], _NEAREST, source=source, at=at.timestamp())
    reach = REACH if nearest and nearest[0]["seconds"] else 0
    ids = [each["number"] for each in nearest if each["seconds"] <= reach]
    incidents = read_occurrences(connection, ids, _NAMED_SOURCES)
    for number, incident in enumerate(incidents):
        if number:
            console.print()
        say(console, f"{source} is in an incident{_beside(incident, at)}.")
        console.print()
        print_heading(incident, console)
        print_title(console, "Why it is one")
        for reason in _grounds(connection, incident, source):
            say(console, reason)
    if incidents:
        return
    say(console, f"There is no incident on {source} at {moment(at)} UTC.", "bold")
    _print_seen(connection, source, at, console)
    if nearest:
        [other] = read_occurrences(connection, [nearest[0]["number"]], 1)
        console.print()
        say(console, f"Its nearest incident is {other.incident_id}{_beside(other, at)}:")
        say(console, f"  {moment(other.start)}  {other.title}")
    say(console, "Times are in UTC. If the logs' clock is another, set input.timezone.")


def _source_named(connection: DuckDBPyConnection, name: str) -> str:
    query = "select source from daily_sources union select root_source from event_occurrences"
    sources = sorted(source for (source,) in connection.execute(query).fetchall())
    folded = {source.casefold(): source for source in sources}
    if name in sources or name.casefold() in folded:
        return name if name in sources else folded[name.casefold()]
    close = [each for each in folded if each.split(".")[0] == name.casefold().split(".")[0]]
    close = close or difflib.get_close_matches(name.casefold(), folded, n=1)
    hint = f" Did you mean {folded[close[0]]}?" if close else ""
    raise InputError(f"There is no source {name}.{hint} `cdlda export source_impact` lists them.")


def _require_in_logs(connection: DuckDBPyConnection, at: datetime) -> None:
    query = "select min(day)::date, max(day)::date from daily_sources"
    [(first, last)] = connection.execute(query).fetchall()
    if not first <= at.date() <= last:
        raise InputError(
            f"{moment(at)} UTC lies outside the logs, which run from {first} to {last}. "
            "`cdlda run` reads newer lines; input.year and input.timezone correct their times."
        )


def _beside(incident: OccurrenceDetail, at: datetime) -> str:
    if at < incident.start:
        return f", which began {naturaldelta(incident.start - at)} later"
    if at > incident.end and not incident.is_open:
        return f", which ended {naturaldelta(at - incident.end)} earlier"
    return f" at {moment(at)} UTC"


def _grounds(connection: DuckDBPyConnection, incident: OccurrenceDetail, source: str) -> list[str]:
    ids = {
        "incident": incident.incident_id,
        "occurrence": incident.occurrence_id,
        "event": incident.event_id,
    }
    [found] = read_rows(connection, dict[str, Any], _GROUNDS, source=source, silence=SILENCE, **ids)
    reasons = []
    if found["found_role"] != "incident":
        reasons.append(f"Your label makes it one; the model took it for {found['found_role']}.")
    if found["is_silence"]:
        reasons.append("It logged nothing for far longer than is its habit, while others went on.")
    elif found["conditions"]:
        reasons.append(
            f"Its lines raised {counted(found['conditions'], 'condition')}, such as a port or a "
            f"session that is down; {found['cleared']:,} cleared."
        )
    if found["is_rise"]:
        reasons.append("The rates of its messages rose beyond what is usual for their sources.")
    elif not found["conditions"]:
        reasons.append("It is a burst of lines that tell of trouble, more than chance would give.")
    part = "is its root" if source == incident.root_source else "took part"
    return [
        *reasons,
        f"{source} {part}, with {counted(found['messages'] or 0, 'message')}.",
        f"`cdlda show --incident {incident.incident_id}` tells its story. If this kind is no "
        f"fault: `cdlda label --family {incident.family_id} --role routine`.",
    ]


def _print_seen(
    connection: DuckDBPyConnection, source: str, at: datetime, console: Console
) -> None:
    facts = facts_of(connection)
    fitted = json.loads(facts["settings"])
    settings = Settings.model_validate({key: fitted[key] for key in fitted.keys() & _SETTINGS})
    margin = max(_MARGIN, timedelta(seconds=settings.bucket_seconds))
    verdicts = read_verdicts(connection, source, at - margin, at + margin, settings)
    shown = verdicts[:_MOST_TEMPLATES]
    remedies = list(dict.fromkeys(each.remedy for each in verdicts if each.remedy))
    if verdicts:
        title = f"What it logged within {naturaldelta(margin)} of that time"
        print_title(console, title, len(shown), len(verdicts))
        rows = [
            (f"{v.seen.messages:,}", f"{v.seen.usual:,.1f}", v.taken_for, v.seen.template)
            for v in shown
        ]
        print_table(["Messages", "Usual", "Taken for", "Template"], rows, console)
    else:
        say(console, f"It logged nothing within {naturaldelta(margin)} of that time.")
        say(console, _quiet_around(connection, source, at))
    if f"{at:%Y-%m-%d}" < facts["first_day"]:
        remedies.append("That day lies before the model's window; window.days takes it in again.")
    print_title(console, "What would change that")
    for remedy in remedies or ["No setting: there is nothing here that tells of a fault."]:
        say(console, remedy)
    if rejected := int(facts["rejected"]):
        say(console, f"{counted(rejected, 'line')} could not be read: `cdlda export rejects`.")


def _quiet_around(connection: DuckDBPyConnection, source: str, at: datetime) -> str:
    day = timedelta(days=1)
    span = {"at": at, "first": at - day, "last": at + day}
    [heard] = read_rows(connection, dict[str, Any], _HEARD_AROUND, source=source, **span)
    before, after = (moment(time) if time else "not within a day" for time in heard.values())
    return (
        f"Its last line before: {before}. Its next: {after}. A silence is an incident only if it "
        "is far longer than the source's usual gaps, while other sources go on."
    )
