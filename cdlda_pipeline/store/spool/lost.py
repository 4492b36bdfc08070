"""Entries whose files are gone cannot be compared by their bytes, nor read again.

So a file on disk is read the way that they were, as a trial, and compared by its records.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from pydantic import ValidationError

from ...errors import InputError
from ...ingest.distinct import are_named_alike
from ...ingest.fingerprints import Fingerprint
from ...ingest.finishing import NAMELESS
from ...ingest.stamps import DAY
from ...ingest.twins import Span
from ...settings.input import InputSettings
from .index import Entry
from .intake import Intake, reader_version, spelled
from .matching import settings_of
from .settling import Entries, give_up_outdated, holds_all, without_poorer_twins


class LostStates:
    """Entries that no file on disk equals or continues. A file may be an earlier state of one."""

    def __init__(self, entries: Iterable[Entry], intake: Intake) -> None:
        self._entries, self._intake = list(entries), intake

    def holder_of(self, path: Path, content: Fingerprint) -> Entry | None:
        """The entry that begins with this file. The marks vouch for half, the records for all."""
        for held in self._by_mark.get(content.head, ()):
            is_other_device = NAMELESS in held.notes and not are_named_alike(path, Path(held.file))
            if not is_other_device and content.may_begin(held.content):
                trial = _trial(self._intake, held, path, content)
                if trial and trial.tally.records and holds_all(held, trial, self._intake.pieces):
                    return held
        return None

    @cached_property
    def _by_mark(self) -> dict[str, list[Entry]]:
        entries = defaultdict(list)
        for entry in self._entries:
            for mark in entry.content.marks[1:]:  # every file has the first
                entries[mark].append(entry)
        return entries


def correct_stale_entries(
    entries: Entries,
    before: Entries,
    read: Collection[int],
    intake: Intake,
    settings: InputSettings,
) -> None:
    """Entries that are not read again must keep no older reading of the records just `read`."""
    stale = [e for e in entries.values() if e.is_gone or e.reader != reader_version()]
    by_settings, by_older_code = defaultdict(list), defaultdict(list)
    for entry in stale:
        by_settings[entry.settings].append(entry)
        for key in entry.by_key if entry.reader != reader_version() else ():
            by_older_code[key].append(entry.file_id)

    def is_in_doubt(entry: Entry, new: Entry) -> bool:
        was_here = entry.file == new.file and not before[entry.file_id].is_gone
        is_near = was_here or _are_near(entry, new)
        return is_near and entry.settings != spelled(settings_of(entry, settings))

    for new in [entries[file_id] for file_id in read]:
        old, readings, known = before.get(new.file_id), [], {"", new.settings}
        if old and (old.settings, old.reader) != (new.settings, new.reader):
            readings.append(old)
            known |= {old.settings} if old.content.size == new.content.size else set()
        elif old and old.bookmark:
            continue  # a large file that grew: a trial would cost all that resuming saves
        for other in by_settings.keys() - known:
            if like := next((e for e in by_settings[other] if is_in_doubt(e, new)), None):
                like = replace(like, names=new.names, year=new.year)
                readings += filter(None, [_trial(intake, like, Path(new.file), new.content)])
        for reading in readings:
            give_up_outdated(entries, [e.file_id for e in stale], reading, new, intake.pieces)
        for file_id in {n for key in new.by_key for n in by_older_code[key]}:
            entries[file_id] = without_poorer_twins(entries[file_id], new, intake.pieces)


def _trial(intake: Intake, like: Entry, path: Path, content: Fingerprint) -> Entry | None:
    """A file as it would have been read in another entry's place, if it can be."""
    blank = Entry(
        0, str(path), like.names, content, year=like.year, pruned_before=like.pruned_before
    )
    with suppress(InputError, ValidationError, FileNotFoundError):
        settings = InputSettings.model_validate_json(like.settings or "{}")
        return replace(intake, progress=None).read(blank, content, settings)
    return None


def _are_near(one: Entry, other: Entry) -> bool:
    """Whether another zone could make them overlap."""
    if not one.dated:
        return False
    first, last = Span.around([segment.span for segment in one.dated])
    return any(segment.span.meets(Span(first - DAY, last + DAY)) for segment in other.dated)
