"""Which entry each file on disk is, continues or is a copy of, going by its bytes."""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import InputError
from ...ingest import fingerprints
from ...ingest.distinct import are_named_alike, find_holders
from ...ingest.fingerprints import (
    Beginnings,
    Fingerprint,
    grown_fingerprint,
    still_holds,
    take_fingerprint,
)
from ...settings.input import InputSettings
from ..outputs import fingerprint
from .index import Entry, Index, Sighting, stat_of

_NEWEST_SIBLINGS = 3  # among which a file that was rotated since the last look is sought


@dataclass(frozen=True)
class Look:
    """A file as it is now."""

    stat: tuple[int, ...]
    content: Fingerprint
    grew_from: tuple[str, Sighting] | None = None  # if it is large, and was only added to


@dataclass(frozen=True)
class Matches:
    """The file that holds each file whole, and for those that hold themselves their entry."""

    holders: dict[Path, Path]
    entries: dict[Path, Entry]
    contents: dict[Path, Fingerprint]


def rotated_files(index: Index, files: Sequence[Path], changed: Sequence[Path]) -> list[Path]:
    """Where these files were rotated to, if that is not among them. It has their last lines."""
    given = {os.path.abspath(file) for file in files}
    latest = {entry.file: entry for entry in index.entries if entry.names[0] in given}
    found = [
        Path(file)
        for file in latest.keys() - given
        if (seen := index.sightings.get(file))
        and seen.may_have_grown_to(stat := stat_of(file))
        and stat[0] > seen.size
    ]
    for path in changed:
        if (entry := latest.get(str(path))) and entry.names[0] == entry.file:
            with suppress(OSError, InputError):  # rotated once more, or not ours to open
                found += _holder_beside(path, entry.content, given)
    return found


def _holder_beside(path: Path, content: Fingerprint, given: set[str]) -> list[Path]:
    if not content.size or still_holds(path, content):
        return []
    siblings = [each for each in os.scandir(path.parent) if each.name.startswith(path.name)]
    siblings = [each for each in siblings if each.is_file() and each.path not in given]
    newest = sorted(siblings, key=lambda each: -each.stat().st_mtime_ns)[:_NEWEST_SIBLINGS]
    return [Path(each) for each in newest if still_holds(Path(each), content)][:1]


class Looker:
    """Hashes no more of a file than is needed to know it."""

    def __init__(self, sightings: Mapping[str, Sighting]) -> None:
        self._sightings = sightings
        # A small file is hashed anew: its inode may be that of a deleted one of like size and age.
        self._large = {
            seen.stat[-1]: file
            for file, seen in sightings.items()
            if seen.content and seen.content.size >= fingerprints.TRUSTED_BYTES
        }

    def look_at(self, path: Path) -> Look | None:
        """None for a file that has just been rotated away."""
        stat = stat_of(path)  # first, so that what is appended from here on is noticed next time
        try:
            return self._look_at(path, stat) if stat else None
        except InputError:
            if stat_of(path):
                raise
            return None

    def _look_at(self, path: Path, stat: tuple[int, ...]) -> Look:
        known = self._sightings.get(str(path))
        if known and known.content and known.stat == stat:
            return Look(stat, known.content)
        known = self._sightings.get(file := self._large.get(stat[-1], ""))
        if known and known.content and known.may_have_grown_to(stat):
            if file != str(path) and known.stat[:2] == stat[:2]:  # only renamed
                return Look(stat, known.content)
            if grown := grown_fingerprint(path, known.content):
                return Look(stat, grown, (file, known))
        return Look(stat, take_fingerprint(path))


def match(
    looks: Mapping[Path, Look],
    entries: Mapping[int, Entry],
    unchanged: Mapping[str, Sighting],
    settings: InputSettings,
) -> Matches:
    """Match these files, and those unchanged ones that begin like them.

    A large file that grows is compared with no other, or a copy that grows beside it would be
    hashed whole each time. That becomes an entry of its own, and its records are found to be twins.
    """
    growing = {path: look.grew_from for path, look in looks.items() if look.grew_from}
    contents = {
        p: look.content for p, look in looks.items() if look.content.size and p not in growing
    }
    heads = {content.head for content in contents.values()}
    marks = {mark for content in contents.values() for mark in content.marks}
    alike = [
        entry
        for entry in entries.values()
        if contents and (entry.content.head in marks or not heads.isdisjoint(entry.content.marks))
    ]
    for entry in alike:
        seen = unchanged.get(entry.file)
        if seen and seen.file_id == entry.file_id and entry.tally.records and not entry.is_gone:
            contents.setdefault(Path(entry.file), entry.content)
    contents |= {path: looks[path].content for path in growing}
    current = {Path(entry.file) for entry in alike if not entry.is_gone}
    compared = {
        p: c for p, c in contents.items() if p not in growing or heads.intersection(c.marks)
    }
    holders = find_holders(compared, settings, current) | {path: path for path in growing}

    matched = {}
    for path, (file, seen) in growing.items():
        own = entries.get(seen.file_id or -1)
        if own and (own.file, own.content) == (file, seen.content):
            matched[path] = own
    taken = {entry.file_id for entry in matched.values()}
    free = [entry for entry in alike if entry.file_id not in taken]
    originals = {p: c for p, c in contents.items() if holders[p] == p and p not in matched}
    return Matches(holders, matched | _continued(originals, free), contents)


def _continued(files: Mapping[Path, Fingerprint], entries: list[Entry]) -> dict[Path, Entry]:
    """The entry that each file equals or continues. No entry goes to two."""
    by_content = defaultdict(list)
    for entry in entries:
        by_content[entry.content].append(entry)
    beginnings = Beginnings(by_content)
    pairs = [
        (path, entry)
        for path, content in files.items()
        for beginning in beginnings.of(path, content)
        for entry in by_content[beginning]
    ]

    def rank(pair: tuple[Path, Entry]) -> tuple[bool, int, bool, Path, int]:
        path, entry = pair
        is_other = not are_named_alike(path, Path(entry.file))
        return is_other, -entry.content.size, str(path) != entry.file, path, entry.file_id

    matched: dict[Path, Entry] = {}
    taken = set()
    for path, entry in sorted(pairs, key=rank):
        if path not in matched and entry.file_id not in taken:
            matched[path] = entry
            taken.add(entry.file_id)
    return matched


def seen_at(entry: Entry, path: Path, settings: InputSettings) -> Entry:
    """The entry under this path. The path's own settings apply only once the user changes them."""
    names = entry.names if entry.tally.records else (str(path),)
    if str(path) == entry.file and entry.unheeded != _unheeded(path, names, settings):
        names = tuple(dict.fromkeys([*names, str(path)]))
    now = (str(path), names, _unheeded(path, names, settings))
    if now == (entry.file, entry.names, entry.unheeded):
        return entry
    return replace(entry, file=now[0], names=names, unheeded=now[2])


def settings_of(entry: Entry, settings: InputSettings) -> InputSettings:
    """Today's settings for the names that it is read by. Only a file's own path can skip it."""
    rules = [rule for name in entry.names for rule in settings.rules_for(name).values()]
    return settings.with_rules(rules).model_copy(update={"skip": False})


def _unheeded(path: Path, names: tuple[str, ...], settings: InputSettings) -> str:
    heeded = {pattern for name in names for pattern in settings.rules_for(name)}
    own = settings.rules_for(path)
    rules = [own[p].model_dump(exclude_defaults=True) for p in own if p not in heeded]
    return fingerprint(rules) if rules else ""
