"""Bringing the index up to date with the files on disk."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from xxhash import xxh3_64_intdigest

from ...errors import InputError
from ...ingest.distinct import tell_if_damaged
from ...ingest.files import FoundPath, source_of
from ...ingest.fingerprints import still_holds
from ...ingest.reading import SKIPPED, Progress
from ...ingest.strays import leave_out_or_raise
from ...kernels import on_all_cores
from ...settings.input import InputSettings
from ..outputs import fingerprint
from .index import Entry, Index, Sighting, stat_of
from .intake import Intake, is_read_with, reader_version, spelled
from .joining import joined
from .lost import LostStates, correct_stale_entries
from .matching import Look, Looker, match, seen_at, settings_of
from .pieces import Pieces
from .settling import changed_spans, settle


class FileRotatedError(InputError):
    """A file was rotated while it was being read."""


def changed_files(index: Index, files: Sequence[Path], settings: InputSettings) -> dict[Path, int]:
    """The files that are new, were written to, or were seen under other settings or older code.

    Each comes with about as many bytes as will have to be read.
    """
    changed, version = {}, _version(settings)
    for path in (type(file)(os.path.abspath(file)) for file in files):
        known, stat = index.sightings.get(str(path)), stat_of(path)
        if not stat:
            continue
        if not known or known.settings != version or not known.may_have_grown_to(stat):
            changed[path] = stat[0]
        elif known.stat != stat or (known.is_left_out and not isinstance(path, FoundPath)):
            changed[path] = stat[0] - known.size or stat[0]
    return changed


def id_for(*parts: object) -> int:
    """Of 48 bits, which JSON and spreadsheets hold exactly."""
    return xxh3_64_intdigest(ascii(parts).encode()) >> 16


def _version(settings: InputSettings) -> str:
    return fingerprint(reader_version(), spelled(settings))


class Sync:
    """One change of the index. It writes pieces, but nothing counts until the index is saved."""

    def __init__(
        self, index: Index, settings: InputSettings, pieces: Pieces, progress: Progress
    ) -> None:
        self._settings, self._pieces, self._known = settings, pieces, index.sightings
        self._intake = Intake(pieces, index.arrival + 1, progress)
        self._before = {entry.file_id: entry for entry in index.entries}
        self._entries = dict(self._before)
        self._sightings: dict[str, Sighting] = {}
        self._id_owners: dict[int, Path | None] = dict.fromkeys(self._before)
        self._version = _version(settings)

    def take_in(self, changed: Sequence[Path]) -> Index:
        """The index with these files in it."""
        unchanged = self._keep_sightings_of_others(changed)
        looks = self._look([path for path in changed if not self._skips(path)])
        matches = match(looks, self._entries, unchanged, self._settings)
        ids = {path: entry.file_id for path, entry in matches.entries.items()}
        for path, entry in matches.entries.items():
            self._entries[entry.file_id] = seen_at(entry, path, self._settings)
        read = self._read_all({p: looks[p] for p in looks if matches.holders.get(p) == p}, ids)
        for path, look in looks.items():
            holder = ids.get(matches.holders.get(path, path))
            self._sightings[str(path)] = Sighting(look.stat, self._version, look.content, holder)
            if ids.get(path) not in read:
                tell_if_damaged(path, look.content)
        self._find_files()

        correct_stale_entries(self._entries, self._before, read, self._intake, self._settings)
        settle(self._entries, changed_spans(self._before, self._entries), self._pieces)
        for grown in self._before.keys() & read:
            self._entries[grown] = joined(self._before[grown], self._entries[grown], self._pieces)
        kept = tuple(entry for entry in self._entries.values() if not self._is_spent(entry))
        return Index(self._intake.arrival, kept, self._sightings)

    def _keep_sightings_of_others(self, changed: Sequence[Path]) -> dict[str, Sighting]:
        """Other files stay known while they are there. Give those that have not even grown."""
        unchanged, names = {}, set(map(str, changed))
        for file, known in self._known.items():
            if file not in names and known.may_have_grown_to(stat := stat_of(file)):
                self._sightings[file] = known
                if known.stat == stat:
                    unchanged[file] = known
        return unchanged

    def _skips(self, path: Path) -> bool:
        """Leave a file unopened if the user says so. What was read from it there is withdrawn."""
        if not self._settings.for_file(path).skip:
            return False
        stat, known = stat_of(path), self._known.get(str(path))
        sighting = Sighting(stat, self._version)
        entry = self._entries.get(known.file_id or -1) if known else None
        is_same = known and known.stat == stat
        if entry and entry.file == str(path) and (is_same or still_holds(path, entry.content)):
            self._entries[entry.file_id] = Entry(
                *(entry.file_id, entry.file, entry.names, entry.content),
                year=entry.year,
                notes=(SKIPPED,),
                pruned_before=entry.pruned_before,
            )
            sighting = replace(sighting, file_id=entry.file_id)
        if stat:
            self._sightings[str(path)] = sighting
        return True

    def _look(self, paths: list[Path]) -> dict[Path, Look]:
        looks = zip(paths, on_all_cores(Looker(self._known).look_at, paths), strict=True)
        return {path: look for path, look in looks if look}

    def _read_all(self, looks: dict[Path, Look], ids: dict[Path, int]) -> list[int]:
        """Give the entries that were read, and add each file's to `ids`."""
        taken = set(ids.values())
        lost = LostStates(
            (e for e in self._entries.values() if e.file_id not in taken), self._intake
        )

        def read(path: Path) -> Entry | None:
            return self._read(path, looks[path], self._entries.get(ids.get(path, -1)), lost)

        # The largest first, so that no core ends alone on one.
        paths, read_ids = sorted(looks, key=lambda path: (-looks[path].content.size, path)), []
        for path, entry in zip(paths, on_all_cores(read, paths), strict=True):
            if entry:
                read_ids += [entry.file_id] * (entry is not self._entries.get(entry.file_id))
                self._entries[entry.file_id], ids[path] = entry, entry.file_id
        return read_ids

    def _read(self, path: Path, look: Look, entry: Entry | None, lost: LostStates) -> Entry | None:
        """The entry that holds this file now; None if there is no log in it."""
        content = look.content
        try:
            if not entry:
                entry = lost.holder_of(path, content) or self._new_entry(path, look)
            elif entry.content.size < content.size or not self._is_current(entry):
                entry = self._intake.read(entry, content, settings_of(entry, self._settings))
            elif entry.content != content:
                entry = replace(entry, content=content)
        except (InputError, FileNotFoundError) as refusal:
            self._require_same(path, look)
            if not isinstance(refusal, InputError) or (entry and entry.tally.records):
                raise
            leave_out_or_raise(path, self._settings.for_file(path), refusal)
            return None
        self._require_same(path, look)
        return entry

    def _is_current(self, entry: Entry) -> bool:
        return is_read_with(entry, settings_of(entry, self._settings))

    @staticmethod
    def _require_same(path: Path, look: Look) -> None:
        if stat_of(path) != look.stat and not still_holds(path, look.content):
            raise FileRotatedError(f"{path} was replaced while it was being read. Try again.")

    def _new_entry(self, path: Path, look: Look) -> Entry:
        ids = (id_for(look.content.digest, source_of(path), n) for n in count())
        file_id = next(each for each in ids if self._id_owners.setdefault(each, path) == path)
        entry = Entry(file_id, str(path), (str(path),), look.content)
        known = look.grew_from[1] if look.grew_from else self._known.get(str(path))
        earlier = self._before.get(known.file_id or -1) if known else None
        if earlier and look.grew_from:  # a copy, which goes its own way from here
            entry = replace(entry, names=earlier.names, year=earlier.year, file="")
            entry = seen_at(replace(entry, tally=earlier.tally), path, self._settings)
        entry = self._intake.read(entry, look.content, settings_of(entry, self._settings))
        # A file that was saved again, with other bytes, brings no pruned day back.
        if earlier and (
            entry.opens == earlier.opens or entry.by_key.keys() & earlier.by_key.keys()
        ):
            return entry.prune(earlier.pruned_before)
        return entry

    def _find_files(self) -> None:
        """Note for each entry whether, and where, all of it is still on disk."""
        places: dict[int, list[str]] = {}
        for file, seen in self._sightings.items():
            entry = self._entries.get(seen.file_id or -1)
            if entry and (not seen.content or seen.content.size >= entry.content.size):
                places.setdefault(entry.file_id, []).append(file)
        for file_id, entry in self._entries.items():
            files = places.get(file_id, [])
            if files and entry.file not in files:
                entry = seen_at(entry, Path(min(files)), self._settings)
            if entry.is_gone == bool(files):
                entry = replace(entry, is_gone=not files)
            self._entries[file_id] = entry

    def _is_spent(self, entry: Entry) -> bool:
        """Whether its file is gone, and others hold all that it did."""
        if not entry.is_gone or entry.dated or entry.tally.records > entry.given_up:
            return False
        return not entry.tally.rejected or any(
            other.file == entry.file
            and not other.is_gone
            and other.tally.rejected >= entry.tally.rejected
            for other in self._entries.values()
        )
