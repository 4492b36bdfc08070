"""The report: one HTML file that needs no network."""

import base64
import hashlib
import os
from dataclasses import asdict, dataclass, replace
from importlib.resources import files
from pathlib import Path

import jinja2
from duckdb import DuckDBPyConnection
from markupsafe import Markup

from ..store import Home
from ..store.atomic import writing
from ..store.lines import is_large
from . import wording
from .charts import Charts, read_charts
from .events import EventDetail, OccurrenceDetail, read_events, read_occurrences
from .evidence import read_evidence
from .overview import Overview, read_overview, read_trust
from .text import terminal_safe

MOST_BYTES = 9_500_000
_MOST_CHARACTERS = 600
_SHARES = 12
_ROUTINE_WITH_LINES = 10


@dataclass(frozen=True)
class _Room:
    """How much the file holds. The occurrences share the room for naming `sources`."""

    events: int = 300
    occurrences: int = 1500
    with_lines: int = 500
    sources: int = 120_000

    def halved(self) -> "_Room":
        return replace(self, **{name: max(size // 2, 1) for name, size in asdict(self).items()})


# The strongest, the latest, and the strongest and latest of each event take turns for the room.
# Routine gets a turn in five.
_OCCURRENCES_BY_CLAIM = """
select occurrence_id, event_id from event_occurrences
order by
    if(role = 'incident', 1, 5) * least(
        row_number() over (partition by role order by strength desc, occurrence_id),
        row_number() over (partition by role order by start desc, occurrence_id),
        8 * row_number() over (partition by event_id order by strength desc, occurrence_id),
        8 * row_number() over (partition by event_id order by start desc)
    ),
    strength desc, occurrence_id
"""


def refresh_report(home: Home) -> bool:
    """Write the home's report, unless it is of this very warehouse. Says whether it wrote."""
    # The report bears the warehouse's time of change, so that no clock has to be trusted.
    with home.lock("warehouse"):
        path, published = home.report_path, home.warehouse_path
        if path.exists() and published.exists() and _changed(path) == _changed(published):
            return False
        with home.connect() as connection:
            write_report(connection, path)
        os.utime(path, ns=(_changed(published),) * 2)
    return True


def write_report(connection: DuckDBPyConnection, output: Path) -> None:
    """Write the report on this warehouse. It holds as much as fits into `MOST_BYTES`."""
    room = _Room()
    while len(page := _render(connection, room).encode()) > MOST_BYTES and room.occurrences > 1:
        room = room.halved()
    with writing(output) as temporary:
        temporary.write_bytes(page)


def _changed(path: Path) -> int:
    return path.stat().st_mtime_ns


def _render(connection: DuckDBPyConnection, room: _Room) -> str:
    event_ids, occurrence_ids = _choose(connection, room)
    events = read_events(connection, event_ids, _SHARES)
    sources_each = room.sources // max(len(occurrence_ids), 1)
    occurrences = read_occurrences(connection, occurrence_ids, sources_each)
    overview, charts = read_overview(connection), read_charts(connection)
    scripts = _scripts()
    return (
        _environment()
        .get_template("report.html")
        .render(
            overview=overview,
            events=events,
            occurrences=occurrences,
            evidence=read_evidence(connection, _with_lines(connection, occurrence_ids, room)),
            trust=read_trust(connection),
            charts=charts,
            data=_script_data(overview, events, occurrences, charts),
            scripts=scripts,
            script_hashes=Markup(" ".join(map(_policy_hash, scripts))),
        )
    )


def _choose(connection: DuckDBPyConnection, room: _Room) -> tuple[list[int], list[int]]:
    """The events and occurrences for which there is room, in the order of their claim to it."""
    claims = connection.execute(_OCCURRENCES_BY_CLAIM).fetchall()
    others = connection.execute("select event_id from events order by messages desc").fetchall()
    events = list(dict.fromkeys(row[-1] for row in claims + others))[: room.events]
    chosen = set(events)
    return events, [occurrence for occurrence, event in claims if event in chosen][
        : room.occurrences
    ]


def _with_lines(connection: DuckDBPyConnection, ids: list[int], room: _Room) -> list[int]:
    """In a large home, the lines of every hourly poll would take most of the report's time."""
    if is_large(connection):
        query = "select occurrence_id from event_occurrences where role != 'incident'"
        routine = {each for (each,) in connection.execute(query).fetchall()}
        left_out = set([each for each in ids if each in routine][_ROUTINE_WITH_LINES:])
        ids = [each for each in ids if each not in left_out]
    return ids[: room.with_lines]


def _script_data(
    overview: Overview,
    events: list[EventDetail],
    occurrences: list[OccurrenceDetail],
    charts: Charts,
) -> dict[str, object]:
    """What the filter and the charts read, as JSON."""
    names = sorted({source for each in occurrences for source in each.sources})
    places = {name: place for place, name in enumerate(names)}
    return {
        **asdict(charts),
        "start": overview.start.timestamp() if overview.start else 0,
        "end": overview.end.timestamp() if overview.end else 0,
        "sources": [_plain(name) for name in names],
        "labels": {event.event_id: _plain(event.label) for event in events},
        "steady": [event.event_id for event in events if event.is_steady],
        "occurrences": [
            {
                "anchor": each.anchor,
                "event": each.event_id,
                "start": int(each.start.timestamp()),
                "end": int(each.end.timestamp()),
                "new": each.is_new,
                "sources": [places[source] for source in each.sources],
            }
            for each in occurrences
        ],
    }


def _scripts() -> list[Markup]:
    page = files(__package__) / "page"
    paths = [page / "list.js", files("plotly") / "package_data/plotly.min.js", page / "charts.js"]
    return [Markup(path.read_text("utf-8")) for path in paths]


def _policy_hash(script: str) -> str:
    """The page's content security policy lets only scripts with these hashes run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _plain(value: object) -> object:
    """Cut a text to length and spell out its control codes. Escaping follows."""
    if not isinstance(value, str) or isinstance(value, Markup):
        return value
    return terminal_safe(value[:_MOST_CHARACTERS]) + ("…" if len(value) > _MOST_CHARACTERS else "")


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "page"),
        autoescape=True,
        finalize=_plain,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(
        counted=wording.counted,
        duration=wording.duration,
        figure="{:,}".format,
        moment=wording.moment,
        percent=wording.percent,
        some_of=wording.some_of,
    )
    return environment
