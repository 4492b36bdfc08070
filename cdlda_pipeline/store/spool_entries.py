"""Reading a file into an entry, and telling by their records how entries relate."""

import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds

from ..ingest.reading import read_file
from ..ingest.records import MESSAGE_SCHEMA, Chunk
from ..settings.input import InputSettings
from .spool_index import Entry, Sighting, Tally
from .spool_pieces import PieceWriter, with_file_id

_REVISION_LANDMARKS = 4  # the 1st, 2nd, 4th and 8th record


def read_entry(
    path: Path,
    sighting: Sighting,
    settings: InputSettings,
    folder: Path,
    progress: Callable[[int], None] | None,
) -> Entry:
    """Read a file into pieces under `folder`. One chunk is written while the next is parsed."""
    writer, tally = PieceWriter(folder), Tally()
    landmarks: list[int] = []
    notes: dict[str, None] = {}
    with ThreadPoolExecutor(1) as thread:
        writing: Future[None] = thread.submit(lambda: None)
        for chunk in read_file(path, settings, progress):
            while (row := 2 ** len(landmarks) - 1 - tally.records) < len(chunk.messages):
                landmarks.append(_hash(len(landmarks), *_record(chunk.messages, row)))
            _count(chunk, tally)
            notes |= dict.fromkeys(chunk.notes)
            writing.result()
            writing = thread.submit(writer.add, chunk, landmarks[0] if landmarks else 0)
        writing.result()
    return Entry(
        file=str(path),
        content=sighting.content,
        settings=sighting.settings,
        file_id=0,
        landmarks=tuple(landmarks),
        tally=tally,
        notes=tuple(notes),
        pieces=writer.finish(),
    )


def assign_ids(entries: Sequence[Entry], folder: Path) -> list[Entry]:
    """Name each entry by its first landmark that no other has.

    Such an id does not depend on the order of arrival, and stays while the file grows.
    """
    holders = Counter(landmark for entry in entries for landmark in entry.landmarks)
    named = {}
    for entry in entries:
        own = (landmark for landmark in entry.landmarks if holders[landmark] == 1)
        file_id = next(own, _hash(entry.content.digest, entry.landmarks))
        pieces = tuple(with_file_id(folder, piece, file_id) for piece in entry.pieces)
        named[file_id] = replace(entry, file_id=file_id, pieces=pieces)
    return [named[file_id] for file_id in sorted(named)]


def is_earlier_state(new: Entry, held: Entry, folder: Path) -> bool:
    """Whether `new` is the beginning of `held`, whose bytes may no longer exist anywhere.

    The marks vouch for at least half of the bytes, and the stored records for the end.
    """
    if not new.content.may_begin(held.content):
        return False
    if new.last_day < held.pruned_before:
        return True
    line = _last_line(new, folder, before=new.tally.lines + 1)
    if new.content.ends_in_mid_line and not _agree_at(line, new, held, folder):
        line = _last_line(new, folder, before=line)
    return _agree_at(line, new, held, folder)


def is_revision(new: Entry, held: Entry) -> bool:
    """Whether a file was saved again: the same name, the same first records, and no fewer days.

    An edited log and a spreadsheet with more rows do not begin with their old bytes.
    """
    opening = held.landmarks[:_REVISION_LANDMARKS]
    is_same_start = bool(opening) and opening == new.landmarks[: len(opening)]
    return new.file == held.file and is_same_start and new.last_day >= held.last_day


def _last_line(entry: Entry, folder: Path, before: int) -> int:
    batches = _dataset(entry, folder).to_batches(columns=["line"], filter=pc.field("line") < before)
    return max((pc.max(batch["line"]).as_py() or 0 for batch in batches), default=0)


def _agree_at(line: int, new: Entry, held: Entry, folder: Path) -> bool:
    rows = [_dataset(e, folder).to_table(filter=pc.field("line") == line) for e in (new, held)]
    if not all(map(len, rows)):
        return False
    (*start, text), (*held_start, held_text) = (_record(table, 0) for table in rows)
    return start == held_start and held_text.startswith(text)


def _dataset(entry: Entry, folder: Path) -> ds.Dataset:
    paths = [str(folder / piece.name) for piece in entry.pieces if piece.day]
    return ds.dataset(paths, MESSAGE_SCHEMA)


def _record(messages: pa.Table, row: int) -> tuple[str, str, str]:
    """Time, source and text as logged: a year or a zone that was assumed plays no part."""
    time = messages["header"][row].as_py() or str(messages["timestamp"][row].value)
    return time, messages["source"][row].as_py(), messages["text"][row].as_py()


def _hash(*parts: object) -> int:
    """Of 48 bits, which JSON and spreadsheets hold exactly."""
    return int.from_bytes(hashlib.blake2b(ascii(parts).encode(), digest_size=6).digest())


def _count(chunk: Chunk, tally: Tally) -> None:
    tally.lines += chunk.lines
    tally.records += len(chunk.messages)
    tally.messages += pc.sum(chunk.messages["count"], min_count=0).as_py()
    tally.rejected += len(chunk.rejects)
    tally.continuation_lines += chunk.continuation_lines
    tally.header_lines += chunk.header_lines
    tally.blank_lines += chunk.blank_lines
