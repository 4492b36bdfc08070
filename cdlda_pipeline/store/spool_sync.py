"""Bringing the index up to date with the files on disk."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from ..errors import InputError
from ..ingest.files import source_of
from ..kernels import on_all_cores
from ..settings.input import InputSettings
from .spool_entries import assign_ids, is_earlier_state, is_revision, read_entry
from .spool_identity import Beginnings, Fingerprint, find_originals, still_holds, take_fingerprint
from .spool_index import Entry, Index, Sighting

_READER_VERSION = 1  # raise it when a file's records change, so that files are read again


class FileRotatedError(InputError):
    """A file was rotated while it was being read."""


def changed_files(index: Index, files: Sequence[Path], settings: InputSettings) -> list[Path]:
    """The files that are new, were written to, or fall under other settings than before."""
    changed = []
    for path in dict.fromkeys(Path(os.path.abspath(file)) for file in files):
        known, stat = index.sightings.get(str(path)), _stat(path)
        now = (stat, _settings_fingerprint(path, settings))
        if stat and (not known or (known.stat, known.settings) != now):
            changed.append(path)
    return changed


def updated_index(
    index: Index,
    changed: Sequence[Path],
    settings: InputSettings,
    folder: Path,
    progress: Callable[[int], None] | None,
) -> Index:
    """Take in the changed files, and write under `folder` the pieces of what is new in them."""
    seen = {Path(file): s for file, s in index.sightings.items() if s.stat == _stat(Path(file))}
    fresh = on_all_cores(lambda path: _sight(path, seen.get(path), settings), changed)
    seen |= dict(zip(changed, fresh, strict=True))
    contents = {path: s.content for path, s in seen.items() if s.content.size}
    originals = {path: contents[path] for path in find_originals(contents, settings)}
    earlier, orphans = _match_entries(originals, index.entries)

    def read(path: Path) -> Entry:
        entry = read_entry(path, seen[path], settings, folder, progress)
        if _stat(path) != seen[path].stat and not still_holds(path, entry.content):
            raise FileRotatedError(f"{path} was replaced while it was being read. Try again.")
        return entry

    unread = [path for path in originals if not _is_held(seen[path], earlier.get(path))]
    unread.sort(key=lambda path: -originals[path].size)  # so that no core ends alone on a large one
    entries = {path: replace(entry, file=str(path)) for path, entry in earlier.items()}
    for path, entry in zip(unread, on_all_cores(read, unread), strict=True):
        previous, kin = earlier.get(path), orphans[entry.landmarks[:1]]
        if not previous and any(is_earlier_state(entry, held, folder) for held in kin):
            continue
        if not previous and (previous := next((e for e in kin if is_revision(entry, e)), None)):
            kin.remove(previous)
        entries[path] = entry.prune(previous.pruned_before) if previous else entry
    named = assign_ids([*entries.values(), *chain(*orphans.values())], folder)
    return Index(tuple(named), {str(path): sighting for path, sighting in seen.items()})


def _is_held(sighting: Sighting, entry: Entry | None) -> bool:
    return bool(entry and entry.content == sighting.content and entry.settings == sighting.settings)


def _match_entries(
    originals: Mapping[Path, Fingerprint], entries: Sequence[Entry]
) -> tuple[dict[Path, Entry], dict[tuple[int, ...], list[Entry]]]:
    """The entry that each file equals or continues, and the other entries by first landmark."""
    beginnings = Beginnings(entry.content for entry in entries)
    by_digest = defaultdict(list)
    for entry in entries:
        by_digest[entry.content.digest].append(entry)
    pairs = [
        (path, entry)
        for path, content in originals.items()
        for digest in beginnings.of(path, content)
        for entry in by_digest[digest]
    ]

    def rank(pair: tuple[Path, Entry]) -> tuple[bool, int, Path]:
        path, entry = pair
        return source_of(path) != source_of(Path(entry.file)), -entry.content.size, path

    matched: dict[Path, Entry] = {}
    unmatched = {entry.file_id: entry for entry in entries}
    for path, entry in sorted(pairs, key=rank):
        if path not in matched and entry.file_id in unmatched:
            matched[path] = unmatched.pop(entry.file_id)
    orphans = defaultdict(list)
    for entry in unmatched.values():
        orphans[entry.landmarks[:1]].append(entry)
    return matched, orphans


def _sight(path: Path, known: Sighting | None, settings: InputSettings) -> Sighting:
    stat = _stat(path)  # first, so that what is appended from here on is noticed next time
    content = known.content if known else take_fingerprint(path)
    return Sighting(stat, _settings_fingerprint(path, settings), content)


def _stat(path: Path) -> tuple[int, ...]:
    """Empty for a file that is gone."""
    try:
        stat = path.stat()
    except OSError:
        return ()
    return stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino


def _settings_fingerprint(path: Path, settings: InputSettings) -> str:
    described = f"{_READER_VERSION}{settings.for_file(path).model_dump_json(exclude_defaults=True)}"
    return hashlib.blake2b(described.encode(), digest_size=8).hexdigest()
