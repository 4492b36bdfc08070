"""From the spool of format 1, which knew files by their bytes alone and records by their lines."""

import json
import re
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...ingest.fingerprints import Fingerprint
from ...ingest.times.years import MODIFICATION_TIME
from ...ingest.twins import ALWAYS, Span, moments
from ..atomic import locked
from .index import REJECTS, Entry, Index, Part, Segment, Sighting, Tally, damaged, save_index
from .pieces import PIECE_SCHEMA, Pieces, SegmentWriter
from .settling import changed_spans, settle

_GUESSED_YEAR = re.compile(rf"The year (\d+) was taken from .*{MODIFICATION_TIME}")


def upgrade_spool(folder: Path) -> None:
    """Rewrite the pieces with today's columns, and count once what several files hold.

    The old pieces stay until they are swept, and the index changes last. No log file is opened.
    """
    path = folder / "index.json"
    if not path.exists():
        return
    with locked(folder / "lock"):
        pieces = Pieces(folder / "pieces")
        try:
            old = json.loads(path.read_bytes())
            if "arrival" in old:
                return
            entries = {each["file_id"]: _entry(each, pieces) for each in old["entries"]}
            sightings = _sightings(old["sightings"], list(entries.values()))
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            raise damaged(path) from None
        settle(entries, changed_spans({}, entries), pieces)
        save_index(Index(1, tuple(entries.values()), sightings), path)


def _sightings(old: dict[str, Any], entries: list[Entry]) -> dict[str, Sighting]:
    """With no settings, so that each file gets a new look and is read by today's code."""
    ids = {(entry.file, entry.content): entry.file_id for entry in entries}
    contents = {file: _content(seen["content"]) for file, seen in old.items()}
    return {
        file: Sighting(tuple(old[file]["stat"]), "", content, ids.get((file, content)))
        for file, content in contents.items()
    }


def _content(old: dict[str, Any]) -> Fingerprint:
    size = old["size"]
    return Fingerprint(size, size, old["digest"], tuple(old["marks"]), "", old["ends_in_mid_line"])


def _entry(old: dict[str, Any], pieces: Pieces) -> Entry:
    segments, parts = [], []
    for piece in sorted(old["pieces"], key=lambda piece: (piece["day"] or "", piece["kind"])):
        name = f"{piece['day'] or 'rejects'}/{piece['kind']}-{piece['digest']}.parquet"
        part = Part(name, piece["rows"], 0)
        if piece["day"]:
            parts.append(((piece["kind"], date.fromisoformat(piece["day"])), part))
        else:
            segments.append(Segment(*REJECTS, part, None, Span(*ALWAYS[::-1]), (), 0, 0))
    places = pa.concat_tables(
        [pieces.read([], ["line", "timestamp"])] + [_places(part, pieces) for _, part in parts]
    )
    order = places["line"].to_numpy().argsort(kind="stable")
    records, done = order.argsort(), 0
    for key, part in parts:
        writer = SegmentWriter(pieces, key)
        for rows in pieces.groups(part):
            added = {
                "record": records[done : done + len(rows)],
                "arrival": np.ones(len(rows), np.int64),
            }
            columns = dict(zip(rows.column_names, rows.columns, strict=True)) | added
            absent = {
                f.name: pa.nulls(len(rows), f.type) for f in PIECE_SCHEMA if f.name not in columns
            }
            writer.add(pa.table(columns | absent, PIECE_SCHEMA))
            done += len(rows)
        segments += writer.finish()
    opens, closes = moments(places)[order[[0, -1]]].tolist() if parts else (None, None)
    years = [int(found[1]) for found in map(_GUESSED_YEAR.match, old["notes"]) if found]
    return Entry(
        *(old["file_id"], old["file"], (old["file"],), _content(old["content"])),
        year=next(iter(years), None),
        tally=Tally(**{name: n for name, n in old["tally"].items() if name != "messages"}),
        notes=tuple(old["notes"]),
        opens=opens,
        closes=closes,
        segments=tuple(segments),
        pruned_before=date.fromisoformat(old["pruned_before"]),
    )


def _places(part: Part, pieces: Pieces) -> pa.Table:
    try:
        return pieces.read([part], ["line", "timestamp"])
    except (pa.ArrowInvalid, FileNotFoundError):
        raise damaged(pieces.folder / part.name) from None
