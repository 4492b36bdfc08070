"""What reading a file yields."""

from dataclasses import dataclass

import pyarrow as pa

WARNING = "Warning: "  # begins a note that tells of damage or a likely misreading

MESSAGE_SCHEMA = pa.schema(
    [
        ("timestamp", pa.timestamp("us", tz="UTC")),
        ("source", pa.string()),
        ("kind", pa.string()),  # "syslog" or "alarm"
        ("header", pa.string()),  # header + text is the line as logged; empty for a table's row
        ("text", pa.string()),  # an alarm's text is its name
        ("count", pa.int32()),  # more than 1 for "repeated N times"
        ("severity", pa.int8()),  # syslog's 0 (emergency) to 7 (debug); null if not given
        ("program", pa.string()),  # null if not given
        ("line", pa.int64()),  # of the record's first line, from 1
        ("object", pa.string()),  # the port or part that an alarm names; null if not given
        ("cleared", pa.timestamp("us", tz="UTC")),  # when an alarm ended; null if not given
    ]
)
REJECT_SCHEMA = pa.schema([("line", pa.int64()), ("reason", pa.string()), ("text", pa.string())])


@dataclass(frozen=True)
class Chunk:
    """A stretch of one file, in file order.

    `lines` is counted apart from the rest, so that a check can hold it to
    messages + rejects + `continuation_lines` + `header_lines` + `blank_lines` + `duplicates`.
    """

    messages: pa.Table
    rejects: pa.Table
    lines: int
    continuation_lines: int = 0
    header_lines: int = 0
    blank_lines: int = 0
    notes: tuple[str, ...] = ()  # what was assumed, such as a year or a zone
    duplicates: int = 0  # records that are not among `messages`, since another file has them

    @classmethod
    def of_note(cls, note: str) -> "Chunk":
        """A chunk of no lines."""
        return cls(MESSAGE_SCHEMA.empty_table(), REJECT_SCHEMA.empty_table(), 0, notes=(note,))
