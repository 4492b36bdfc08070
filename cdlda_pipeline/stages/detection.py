"""Score fresh logs against a home's published model. The home is only read."""

import json
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..events import Findings, recognize
from ..settings import Settings
from ..settings.loading import validate_settings
from ..store.folder import Home
from ..store.reading import read_files
from ..store.tables import fetch
from ..templates import build_catalog
from .day_counts import join_days
from .day_shapes import add_up_shapes
from .days import Days

FREE_SETTINGS = ("input", "sensitivity")


def detect(home: Home, files: Sequence[Path], given: Settings) -> tuple[Findings, pd.DataFrame]:
    """The events in these files, with `known` and `last_seen`; and the files' own `files` table.

    Only the `FREE_SETTINGS` come from the given settings. The rest must be the model's.
    """
    with home.connect() as connection:
        events, signatures, background, shapes, facts = (
            fetch(connection, f"from {table}")
            for table in ("events", "event_signatures", "state.background", "state.shapes", "facts")
        )
    fitted = json.loads(facts.set_index("key").at["settings", "value"]) | {"input": {}}
    changes = {name: getattr(given, name) for name in FREE_SETTINGS}
    settings = validate_settings(fitted).model_copy(update=changes)
    with tempfile.TemporaryDirectory(prefix="cdlda-") as folder:
        scratch = Home(folder)
        read_files(scratch, files, settings)
        days = Days(scratch, settings)
        if not days.pieces:
            raise InputError("The input holds no messages.")
        fresh = add_up_shapes([days.templated(day).table("shapes") for day in days.pieces])
        rounded = [days.rounded(day) for day in days.pieces]
        counts = join_days(rounded, _templates(fresh, shapes, settings), settings)
        tally = days.spool.files()
    if not counts.n_buckets:
        raise InputError("Every message in the input is muted.")
    findings = recognize(counts, signatures, events, background, settings)
    found = findings.events.merge(events[["event_id", "last_seen"]], on="event_id", how="left")
    known = found["event_id"].isin(events["event_id"])
    return replace(findings, events=found.assign(known=known)), tally


def _templates(fresh: pd.DataFrame, stored: pd.DataFrame, settings: Settings) -> pd.Series:
    """Each shape's template. A new shape that merges with stored ones takes their wording."""
    names = stored.set_index("shape_id")["template"]
    unseen = fresh[~fresh["shape_id"].isin(names.index)]
    if unseen.empty:
        return names
    mined = build_catalog(add_up_shapes([stored, unseen]), settings).set_index("shape_id")
    by_messages = stored.sort_values(["messages", "shape_id"])
    wording = by_messages["template"].groupby(by_messages["shape_id"].map(mined["template"])).last()
    new = mined.loc[unseen["shape_id"], "template"]
    return pd.concat([names, new.map(wording).fillna(new).astype(str)])
