"""Read a file that a test wrote, and hold every reading to the count of lines."""

import os
from dataclasses import dataclass
from datetime import datetime

from cdlda_pipeline.ingest import read_file
from cdlda_pipeline.ingest.records import MESSAGE_SCHEMA, REJECT_SCHEMA
from cdlda_pipeline.settings.input import InputSettings


@dataclass
class Read:
    messages: list
    rejects: list
    notes: str
    lines: int
    continuation_lines: int
    header_lines: int
    blank_lines: int

    def __getitem__(self, column):
        return [message[column] for message in self.messages]

    @property
    def times(self):
        return [time.replace(tzinfo=None).isoformat(" ") for time in self["timestamp"]]

    @property
    def reasons(self):
        return {reject["line"]: reject["reason"] for reject in self.rejects}


def read(path, **settings):
    chunks = list(read_file(path, InputSettings(**settings)))
    for chunk in chunks:
        assert (chunk.messages.schema, chunk.rejects.schema) == (MESSAGE_SCHEMA, REJECT_SCHEMA)
        chunk.messages.validate(full=True)
        others = chunk.continuation_lines + chunk.header_lines + chunk.blank_lines
        assert chunk.lines == len(chunk.messages) + len(chunk.rejects) + others
    counts = ("lines", "continuation_lines", "header_lines", "blank_lines")
    return Read(
        [row for chunk in chunks for row in chunk.messages.to_pylist()],
        [row for chunk in chunks for row in chunk.rejects.to_pylist()],
        " ".join(sorted(note for chunk in chunks for note in chunk.notes)),
        *(sum(getattr(chunk, count) for chunk in chunks) for count in counts),
    )


def write(folder, content, name="sw9.log", modified="2025-06-15T12:00Z"):
    """`content` is bytes, text or a list of lines."""
    if isinstance(content, list):
        content = "".join(f"{line}\n" for line in content)
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    seconds = datetime.fromisoformat(modified).timestamp()
    os.utime(path, (seconds, seconds))
    return path
