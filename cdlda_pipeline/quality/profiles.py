"""The figures that the checks compare, counted afresh from what each stage left in the home."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..stages.day_counts import read_matrix
from ..stages.day_stages import templated_messages
from ..stages.days import Days
from ..stages.window import Window
from ..store.spool import PIECE_SCHEMA, Piece
from .overlaps import shared_openings

_FEWEST_TEMPLATES_IN_A_FLOOD = 200
_TEMPLATES_PER_ROOT_OF_MESSAGES = 10


def schema(days: Days, dates: Sequence[date], kind: str) -> pd.DataFrame:
    """Per piece: its footer's columns and rows, beside the schema's and the spool's."""
    pieces = [(day, piece) for day in dates for piece in days.pieces[day] if piece.kind == kind]
    rows = [(str(day), str(piece.path), *_footer(piece), piece.rows) for day, piece in pieces]
    profile = pd.DataFrame(rows, columns=["day", "piece", "columns", "rows", "expected_rows"])
    return profile.assign(expected_columns=_columns(PIECE_SCHEMA))


def lines_accounted_for(window: Window) -> pd.DataFrame:
    """Per file: its line ends, beside what the parsers made of them and the rejects kept."""
    spool = window.days.spool
    files = spool.files()
    kept = pd.Series(0, files["file_id"])
    for path in spool.reject_paths():
        owners = pq.ParquetFile(path).read(["file_id"])["file_id"].to_pandas().value_counts()
        kept = kept.add(owners, fill_value=0).astype(np.int64)
    parts = files[["records", "continuation_lines", "header_lines", "blank_lines"]]
    return files[["file", "lines"]].assign(accounted=parts.sum(axis=1) + files["file_id"].map(kept))


def no_overlap(days: Days, dates: Sequence[date]) -> pd.DataFrame:
    """Per pair of files that share any: the most of one's first records on a day in the other."""
    rows = [(str(day), *pair) for day in dates for pair in shared_openings(days.pieces[day])]
    pairs = pd.DataFrame(rows, columns=["day", "file", "other", "shared"])
    names = days.spool.files().set_index("file_id")["file"]
    pairs = pairs.sort_values("shared", ascending=False, kind="stable")
    pairs = pairs.drop_duplicates(["file", "other"])
    return pairs.assign(file=pairs["file"].map(names), other=pairs["other"].map(names))


def rounding_conserves_counts(days: Days, dates: Sequence[date]) -> pd.DataFrame:
    """Per day: the sum of `count` over its raw messages, beside the sum of its stored matrix."""
    rows = [
        (str(day), _messages(days.pieces[day]), read_matrix(days.rounded(day)).sum(dtype=np.int64))
        for day in dates
    ]
    return pd.DataFrame(rows, columns=["day", "raw", "rounded"])


def corpus_conserves_counts(window: Window) -> pd.DataFrame:
    """The messages that templating saw, less the muted, beside each form of the corpus."""
    sources = window.daily(templated_messages, "sources")
    heard = int(sources["messages"].sum()) - window.episodes.fact("muted")
    held = {
        "the corpus": window.episodes.arrays("corpus")["matrix"].sum(),
        "the table of episodes": window.episodes.table("episodes")["messages"].sum(),
    }
    return pd.DataFrame({"place": list(held), "held": list(held.values()), "heard": heard})


def episodes_tile_the_window(window: Window) -> pd.DataFrame:
    """Per seam: an end beside the next start. The buckets with messages give the outer two."""
    episodes, buckets = window.episodes.table("episodes"), window.episodes.table("volume")
    end = buckets["timestamp"].max() + pd.Timedelta(seconds=window.settings.bucket_seconds)
    seams = {
        "previous_end": [buckets["timestamp"].min(), *episodes["end"]],
        "start": [*episodes["start"], end],
    }
    lengths = (episodes["end"] - episodes["start"]).dt.total_seconds()
    return pd.DataFrame(seams).astype(str).assign(seconds=lengths)


def signatures_sum_to_one(window: Window) -> pd.DataFrame:
    """Per event: the sum and the least of its probabilities; 0 if it has none or one is NaN."""
    by_event = window.results.table("event_signatures").groupby("event_id")["probability"]
    figures = pd.DataFrame({"total": by_event.sum(skipna=False), "least": by_event.min()})
    return window.results.table("events")[["event_id"]].join(figures, on="event_id").fillna(0)


def few_rejects(window: Window) -> pd.DataFrame:
    """Per file: the share of its lines that were rejected."""
    files = window.days.spool.files()
    return files[["file"]].assign(share=files["rejected"] / files["lines"].clip(lower=1))


def no_empty_day(window: Window) -> pd.DataFrame:
    """Per pair of neighbours among the window's days with messages: the days between them."""
    dates = [day for day in window.days.pieces if window.dates[0] <= day <= window.dates[-1]]
    rows = [(str(one), str(other), (other - one).days - 1) for one, other in pairwise(dates)]
    return pd.DataFrame(rows, columns=["before", "after", "empty_days"])


def no_stray_day(window: Window) -> pd.DataFrame:
    """Per day that the window leaves out because its date is in doubt: its records."""
    rows = [(str(day), sum(p.rows for p in window.days.pieces[day])) for day in window.strays]
    return pd.DataFrame(rows, columns=["stray", "records"])


def no_template_flood(window: Window) -> pd.DataFrame:
    """The templates, and their excess over what so many messages could fairly have.

    A vocabulary grows about as the root of its text; an unmasked variable grows with the text.
    """
    templates = window.catalog.table("templates")
    messages = int(templates["messages"].sum())
    fair = _FEWEST_TEMPLATES_IN_A_FLOOD + _TEMPLATES_PER_ROOT_OF_MESSAGES * math.isqrt(messages)
    row = (messages, len(templates), len(templates) - fair)
    return pd.DataFrame([row], columns=["messages", "templates", "excess"])


def k_inside_its_range(window: Window) -> pd.DataFrame:
    """Per end of the range that could have been set further out: its distance from the best K."""
    k, ks = window.selection.fact("k"), window.planned.fact("ks")
    rows = []
    if len(ks) > 1 and min(ks) > 1:
        rows.append((k, "least", k - min(ks)))
    if len(ks) > 1 and not window.planned.fact("open_ended"):
        rows.append((k, "largest", max(ks) - k))
    return pd.DataFrame(rows, columns=["k", "end", "room"])


def _footer(piece: Piece) -> tuple[str, int]:
    try:
        footer = pq.read_metadata(piece.path)
    except (pa.ArrowInvalid, OSError):
        return "no readable columns", 0
    return _columns(footer.schema.to_arrow_schema()), footer.num_rows


def _columns(fields: pa.Schema) -> str:
    return ", ".join(f"{field.name} {field.type}" for field in fields)


def _messages(pieces: Iterable[Piece]) -> int:
    batches = (
        batch
        for piece in pieces
        for batch in pq.ParquetFile(piece.path).iter_batches(columns=["count"])
    )
    return sum(int(batch["count"].to_numpy().sum(dtype=np.int64)) for batch in batches)
