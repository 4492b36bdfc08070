"""Tell the user where every line went, and what was assumed in reading it."""

import os

import pandas as pd

from ..ingest.records import WARNING
from ..report.wording import counted
from .session import tell

MOST_NOTES = 8


def tell_lines(files: pd.DataFrame) -> None:
    """The totals of a `files` table."""
    total = files.sum(numeric_only=True)
    others = total["continuation_lines"] + total["header_lines"] + total["blank_lines"]
    rest = f", {others:,} blank, headers or continuations of a message" if others else ""
    tell(
        f"{counted(total['lines'], 'line')} in {counted(len(files), 'file')}: "
        f"{counted(total['messages'], 'message')}, {total['rejected']:,} rejected{rest}."
    )
    if duplicates := total.get("duplicates"):
        tell(f"{counted(duplicates, 'line')} stood in another file too, and counted once.")


def tell_notes(files: pd.DataFrame) -> None:
    """Each note of a `files` table once, with the files that it is about."""
    noted = files[["file", "notes"]].explode("notes").dropna()
    notes = noted.groupby("notes", sort=False)["file"].agg(["first", "size"])
    is_warning = notes.index.astype(str).str.startswith(WARNING)
    shown = pd.concat([notes[~is_warning].head(MOST_NOTES), notes[is_warning]])
    for note, file, count in shown.itertuples():
        if note.startswith(WARNING):  # each file is named, since each needs a look
            for each in noted["file"][noted["notes"] == note]:
                tell(f"{each}: {note}")
            continue
        others = f" and {count - 1:,} more" if count > 1 else ""
        tell(f"{os.path.basename(file)}{others}: {note}")
    if len(notes) > len(shown):
        tell(f"... and {counted(len(notes) - len(shown), 'more note')}.")
