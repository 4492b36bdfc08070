"""The report: one HTML file that needs no network."""

import base64
import gzip
import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np
from duckdb import DuckDBPyConnection
from markupsafe import Markup

from ..store import Home
from ..store.atomic import writing
from . import drawing
from .contents import MOST_OFFENDERS, Contents, Room, read_contents
from .fragments import shortened
from .overview import Overview
from .rendering import template

MOST_BYTES = 9_500_000
# Pages stand in the file as they are up to this many characters, and so open without scripts.
# The rest are compressed, to about a twelfth, and a script unpacks the one that is asked for.
_MOST_UNPACKED = 800_000
_HISTORY_COLUMNS = 60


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
    room, fixed = Room(), sum(map(len, _scripts()))
    while True:
        contents = read_contents(connection, room)
        page = _render(contents)
        if len(page) <= MOST_BYTES or room.occurrences == 1:
            break
        # A quarter less than would just fit, so that one more try is enough.
        used = len(contents.occurrences) / room.occurrences or 1
        room = room.scaled(0.75 * used * (MOST_BYTES - fixed) / (len(page) - fixed))
    with writing(output) as temporary:
        temporary.write_bytes(page)


def _changed(path: Path) -> int:
    return path.stat().st_mtime_ns


def _render(contents: Contents) -> bytes:
    unpacked, packed, size = [], {}, 0
    for anchor, page in _pages(contents):
        size += len(page)
        if size <= _MOST_UNPACKED:
            unpacked.append(Markup(page))
        else:
            packed[anchor] = page
    body = template("report").render(
        vars(contents),
        pages=unpacked,
        packed=Markup(_compressed(json.dumps(packed)) if packed else ""),
        data=_script_data(contents),
        script_hashes=Markup(" ".join(map(_policy_hash, _scripts()))),
    )
    # The scripts are half of the file, and so are never decoded.
    scripts = (b"\n<script>%b</script>" % script for script in _scripts())
    return b"".join([body.encode(), *scripts, b"\n</body>\n</html>\n"])


def _pages(contents: Contents) -> Iterator[tuple[str, str]]:
    """The pages that a link leads to, by their anchors, in the order of their claim to room."""
    occurrences = {each.occurrence_id: each for each in contents.occurrences}
    anchors = {each.anchor for each in contents.occurrences}
    anchors |= {f"family-{family.family_id}" for family in contents.families}
    anchors |= {f"event-{event.event_id}" for event in contents.events}
    history = defaultdict(list)
    for each in sorted(contents.occurrences, key=lambda each: each.start, reverse=True):
        history[f"family-{each.family_id}"].append(each)
        history[f"event-{each.event_id}"].append(each)

    def page(name: str, anchor: str, **values: object) -> tuple[str, str]:
        shared = {"anchor": anchor, "anchors": anchors, "history": history[anchor]}
        return anchor, template(name).render(vars(contents), **shared, **values)

    yield page("families", "families")
    yield page("offenders", "offenders", most=MOST_OFFENDERS)
    for family in contents.families:
        columns, width = _columns(family.starts, contents.overview)
        anchor = f"family-{family.family_id}"
        yield page("family", anchor, family=family, columns=columns, width=width)
    for number, story in contents.stories.items():
        each = occurrences[number]
        drawn = drawing.draw(each, story, contents.ports)
        yield page("story", each.anchor, each=each, story=story, drawing=drawn)
    yield page("events", "events")
    for event in contents.events:
        yield page("event", f"event-{event.event_id}", event=event)


def _columns(starts: Sequence[float], overview: Overview) -> tuple[list[int], timedelta]:
    """How many of these times lie in each equal part of the logs' period, and a part's length."""
    if not (overview.start and overview.end):
        return [], timedelta()
    period = overview.start.timestamp(), overview.end.timestamp()
    counts = np.histogram(starts, _HISTORY_COLUMNS, period)[0]
    return counts.tolist(), (overview.end - overview.start) / _HISTORY_COLUMNS


def _compressed(text: str) -> str:
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


def _script_data(contents: Contents) -> dict[str, object]:
    """What the filter and the charts read, as JSON."""
    overview, occurrences = contents.overview, contents.occurrences
    names = sorted({name for each in occurrences for name in (each.root_source, *each.sources)})
    places = {name: place for place, name in enumerate(names)}
    steady = [event for event in contents.events if event.is_steady]
    return {
        **vars(contents.charts),
        "start": overview.start.timestamp() if overview.start else 0,
        "end": overview.end.timestamp() if overview.end else 0,
        "sources": [shortened(name) for name in names],
        "families": {each.family_id: shortened(each.family) for each in occurrences},
        "steady": {event.event_id: shortened(event.label) for event in steady},
        "occurrences": [
            {
                "anchor": each.anchor,
                "event": each.event_id,
                "family": each.family_id,
                "start": int(each.start.timestamp()),
                "end": int(max(each.until, each.end).timestamp()),
                "new": each.family_is_new,
                "open": each.is_open,
                "root": places[each.root_source],
                "object": shortened(each.root_object or ""),
                "sources": [places[source] for source in each.sources],
            }
            for each in occurrences
        ],
    }


@cache
def _scripts() -> list[bytes]:
    page = files(__package__) / "page"
    plotly = files("plotly") / "package_data/plotly.min.js"
    paths = [page / "pages.js", page / "list.js", plotly, page / "charts.js"]
    # A browser takes a script's hash with its line ends made plain.
    return [path.read_bytes().replace(b"\r\n", b"\n") for path in paths]


def _policy_hash(script: bytes) -> str:
    """The page's content security policy lets only scripts with these hashes run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'"
