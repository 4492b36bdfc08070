"""Tell the user where every line went, and what was assumed in reading it."""

import os

import pandas as pd

from ..report.wording import counted
from .session import tell

MOST_NOTES = 8


def tell_lines(files: pd.DataFrame) -> None:
    """The totals of a `files` table."""
    total = files.sum(numeric_only=True)
    others = total["continuation_lines"] + total["header_lines"] + total["blank_lines"]
    tell(
        f"{counted(total['lines'], 'line')} in {counted(len(files), 'file')}: "
        f"{counted(total['messages'], 'message')}, {total['rejected']:,} rejected, "
        f"{others:,} blank, header or continued."
    )
    if duplicates := total.get("duplicates"):
        tell(f"{counted(duplicates, 'line')} stood in another file too, and counted once.")


def tell_notes(files: pd.DataFrame) -> None:
    """Each note of a `files` table once, with the files that it is about."""
    noted = files[["file", "notes"]].explode("notes").dropna()
    notes = noted.groupby("notes", sort=False)["file"].agg(["first", "size"])
    for note, file, count in notes.head(MOST_NOTES).itertuples():
        others = f" and {count - 1:,} more" if count > 1 else ""
        tell(f"{os.path.basename(file)}{others}: {note}")
    if len(notes) > MOST_NOTES:
        tell(f"... and {counted(len(notes) - MOST_NOTES, 'more note')}.")
