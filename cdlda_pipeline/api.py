"""The whole method without Dagster or a home: files to messages, and messages to events."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path

import pandas as pd
import pyarrow as pa

from .counts import Counts, round_messages
from .errors import InputError
from .ingest import find_files
from .ingest.distinct import distinct_files, read_distinct
from .ingest.records import MESSAGE_SCHEMA, REJECT_SCHEMA
from .settings import Settings
from .templates import add_templates, is_muted


@dataclass(frozen=True)
class Logs:
    """The `messages` and `rejects` tables of some files, and `notes` on what was assumed."""

    messages: pd.DataFrame
    rejects: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Result:
    """The tables of the same names that `cdlda export` gives."""

    change_points: pd.DataFrame
    episodes: pd.DataFrame
    model_scores: pd.DataFrame
    events: pd.DataFrame
    event_signatures: pd.DataFrame
    event_occurrences: pd.DataFrame
    families: pd.DataFrame = field(default_factory=pd.DataFrame)
    family_signatures: pd.DataFrame = field(default_factory=pd.DataFrame)
    conditions: pd.DataFrame = field(default_factory=pd.DataFrame)
    links: pd.DataFrame = field(default_factory=pd.DataFrame)
    family_scores: pd.DataFrame = field(default_factory=pd.DataFrame)


def read_logs(paths: str | Path | Sequence[str | Path], settings: Settings | None = None) -> Logs:
    """Read files, folders or globs into memory."""
    settings = settings or Settings()
    found = find_files([paths] if isinstance(paths, str | Path) else paths)
    files = distinct_files(found, settings.input)
    chunks = [(str(file), chunk) for file, chunk in read_distinct(files, settings.input)]
    messages = _stack([(file, chunk.messages) for file, chunk in chunks], MESSAGE_SCHEMA)
    return Logs(
        add_templates(messages, settings),
        _stack([(file, chunk.rejects) for file, chunk in chunks], REJECT_SCHEMA),
        tuple(f"{file}: {note}" for file, chunk in chunks for note in chunk.notes),
    )


def find_events(messages: pd.DataFrame, settings: Settings | None = None) -> Result:
    """Find the events in a frame with `timestamp`, `source`, and `template` or else `text`.

    `kind`, `count`, `severity`, `object` and `cleared` are used if they are there, and `text`
    beside `template`: objects are found in it. Times without a zone are in UTC.
    """
    settings = settings or Settings()
    needed = ["timestamp", "source", "template" if "template" in messages else "text"]
    for column in needed:
        if column not in messages or messages[column].isna().any():
            raise InputError(f"Every message needs a value in the column `{column}`.")
    messages = messages.astype(dict.fromkeys(needed[1:], str))
    if "template" not in messages:
        kind, count = messages.get("kind", "syslog"), messages.get("count", 1)
        messages = add_templates(messages.assign(kind=kind, count=count), settings)
    heard = messages[~is_muted(messages, settings)]
    if heard.empty:
        raise InputError("There are no messages, or all of them are muted.")
    return analyse_counts(round_messages(heard, settings.bucket_seconds), settings, heard)


def analyse_counts(
    counts: Counts, settings: Settings, messages: pd.DataFrame | None = None
) -> Result:
    """Run every stage after rounding. `messages` are those that were counted, if they are known."""
    # Every command imports this module, and the stages take a second to load.
    from .stages.event_stages import RESULT_STAGES
    from .stages.memory import MemoryWindow
    from .stages.model_stages import episode_corpus

    window, names = MemoryWindow(counts, settings, messages), {each.name for each in fields(Result)}
    outputs = [window[stage] for stage in (episode_corpus, *RESULT_STAGES)]
    return Result(**{name: each.table(name) for each in outputs for name in names & {*each.tables}})


def _stack(tables: Sequence[tuple[str, pa.Table]], schema: pa.Schema) -> pd.DataFrame:
    named = [
        table.append_column("file", pa.repeat(file, len(table)))
        for file, table in [("", schema.empty_table()), *tables]
    ]
    return pa.concat_tables(named).to_pandas()
