"""Score fresh logs against a home's published model. The home is only read."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..conditions.notable import without_steady
from ..errors import InputError
from ..events.silence import find_silences
from ..settings import Settings
from ..store.folder import Home
from ..store.reading import read_files
from ..templates import is_muted
from .day_counts import join_days
from .day_shapes import add_up_shapes
from .day_stages import notable_lines
from .days import Days
from .scoring import PublishedModel, score


def detect(home: Home, files: Sequence[Path], given: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The occurrences in these files, and the files' own `files` table.

    `event_id` and `family_id` are the home's, or null. `known` says whether it has the event, and
    `last_seen` when that last was.
    """
    model = PublishedModel.load(home, given)
    settings = model.settings
    with tempfile.TemporaryDirectory(prefix="cdlda-") as folder:
        scratch = Home(folder)
        read_files(scratch, files, settings)
        days = Days(scratch, settings)
        if not days.pieces:
            raise InputError("The input holds no messages.")
        shapes = add_up_shapes([days.templated(day).table("shapes") for day in days.pieces])
        names = model.templates(shapes)
        counts = join_days([days.rounded(day) for day in days.pieces], names, settings)
        if not counts.n_buckets:
            raise InputError("Every message in the input is muted.")
        lines = days.gather(notable_lines, "lines", list(days.pieces))
        tally = days.spool.files()
    shapes["template"] = names[shapes["shape_id"]].array
    wording = shapes[["kind", "shape", "template"]].drop_duplicates(["kind", "shape"])
    lines = lines.rename(columns={"template": "shape"}).merge(wording, how="left")
    alarms = set(shapes.loc[shapes["kind"] == "alarm", "template"])
    lines = without_steady(lines[~is_muted(lines, settings)], counts)
    scored = score(model, counts, lines, lambda rest: find_silences(rest, alarms))
    found = scored.faults.occurrences.assign(**scored.known)
    found = found.drop(columns=["occurrence_id", "incident_id"])
    found = found.assign(known=found["event_id"].notna(), family_is_new=found["family_id"].isna())
    seen = model.events[["event_id", "last_seen"]].astype({"event_id": "Int64"})
    return found.merge(seen, on="event_id", how="left"), tally
