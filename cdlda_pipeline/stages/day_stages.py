"""The stages that run on each day: shapes, counts, change points and notable lines.

The first two are how a home comes by its counts, without ever holding a day's text in memory.
"""

import hashlib
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ..changepoints import MARGIN_SECONDS, day_change_points
from ..conditions.notable import is_all_notable, notable_types
from ..errors import InputError
from ..settings import Settings
from ..store.outputs import Parts
from ..templates import shape_settings
from .day_counts import count_day
from .day_shapes import write_shapes
from .stage import DayView, stage

if TYPE_CHECKING:
    from .days import Day


@stage(
    daily=True,
    settings=shape_settings,
    code=["templates/**/*.py", "words.py", "stages/day_shapes.py"],
)
def templated_messages(day: "Day") -> Parts:
    """Each message's shape: its text with the variables masked. An alarm's shape is its name."""
    return Parts(files=partial(write_shapes, pieces=day.pieces, settings=day.settings))


@stage(
    templated_messages,
    daily=True,
    settings=lambda settings: settings.bucket_seconds,
    code=["counts/**/*.py", "stages/day_counts.py"],
)
def rounded_messages(day: "Day") -> Parts:
    """The day as a sparse matrix of counts, time bucket by source and shape."""
    return count_day(day.pieces, day[templated_messages], day.settings.bucket_seconds)


def topology_settings(settings: Settings) -> object:
    """The settings of the topology, with the content of its file in place of the name."""
    topology = settings.topology
    try:
        edges = Path(topology.edges).read_bytes() if topology.edges else b""
    except OSError as error:
        raise InputError(f"topology.edges: {topology.edges}: {error.strerror}.") from None
    return topology.hops, hashlib.sha256(edges).hexdigest()


@stage(
    rounded_messages,
    daily=True,
    looks_around=True,
    settings=lambda settings: (settings.method, settings.templates, topology_settings(settings)),
    code=["changepoints/**/*.py", "stages/days.py"],
)
def change_points(day: DayView) -> Parts:
    """Where the mix or rate of messages changes, seen with a margin of the days on either side.

    The paper's method searches the whole window at once, so it finds its own in `episode_corpus`.
    """
    found = day_change_points(day.counts(MARGIN_SECONDS), day.date, day.settings)
    return Parts(tables={"change_points": found})


@stage(
    templated_messages,
    rounded_messages,
    daily=True,
    settings=lambda settings: (settings.method, settings.templates),
    code=["conditions/notable.py", "conditions/states.py", "words.py", "stages/day_messages.py"],
)
def notable_lines(day: DayView) -> Parts:
    """The lines that are not steady chatter, in which objects and their states are looked for."""
    types = None
    if day.settings.method == "paper":  # which knows counts alone
        types = pd.DataFrame({"source": [], "template": []}, dtype="str")
    elif not is_all_notable(day.size, day.settings.bucket_seconds):
        counts = day.counts()
        types = counts.types[notable_types(counts)]
    columns = ["kind", "text", "count", "severity", "object", "cleared"]
    return Parts(tables={"lines": day.messages(types, columns)})


DAY_STAGES = (templated_messages, rounded_messages, change_points, notable_lines)
