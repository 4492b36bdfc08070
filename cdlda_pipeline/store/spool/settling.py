"""Of the entries that hold a record, one shows it. The others keep it hidden.

They keep it because the one may be skipped, or read with other settings. An entry whose file is
gone gives it up instead: it cannot be read again, and would bring back a reading that is outdated.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...ingest.twins import (
    ALWAYS,
    BARE_WORDS,
    Log,
    Span,
    Stretch,
    by_stretch,
    find_twins,
    moments,
    precedence,
)
from ...settings.input import unrotated
from .index import Entry, Key, Segment
from .pieces import UNFINISHED, Pieces, SegmentWriter

Entries = dict[int, Entry]

_NEVER = np.iinfo(np.int64).max
_VERDICT = np.dtype([("record", "i8"), ("arrival", "i8"), ("fate", "u1")])  # arrival 0: its own


class _Fate(IntEnum):
    SHOWN = 0
    HIDDEN = 1
    GIVEN_UP = 2


def changed_spans(before: Mapping[int, Entry], after: Mapping[int, Entry]) -> dict[Key, Span]:
    """For each kind and day, the time in which rows have come, gone or changed their name."""
    spans: dict[Key, Span] = {}
    for file_id, new in after.items():
        if (old := before.get(file_id)) is not new:
            was, now = set(old.dated if old else ()), set(new.dated)
            is_renamed = old and unrotated(old.file) != unrotated(new.file)
            for segment in was | now if is_renamed else was ^ now:
                known = spans.get(segment.key, segment.span)
                spans[segment.key] = Span.around([known, segment.span])
    return spans


def settle(entries: Entries, spans: Mapping[Key, Span], pieces: Pieces) -> None:
    """Decide anew who shows the records of these times: files on disk first, and those by name."""
    newest_first = list(entries)[::-1] if spans else []
    ranked = sorted(newest_first, key=lambda n: (entries[n].is_gone, precedence(entries[n].file)))
    for key, span in spans.items():
        holders = [entries[n] for n in ranked if key in entries[n].by_key]
        if len(holders) > 1 or any(s.hidden for e in holders for s in e.by_key[key]):
            entries |= {entry.file_id: entry for entry in _settle_day(holders, key, span, pieces)}


def give_up_outdated(
    entries: Entries, stale: Sequence[int], old: Entry, new: Entry, pieces: Pieces
) -> None:
    """What only the older of a file's two readings has is taken from the stale entries too."""
    for key, segments in old.by_key.items():
        holders = [entries[n] for n in stale if key[1] and key in entries[n].by_key]
        if not holders or segments == new.by_key.get(key):
            continue
        twins = find_twins([_log(entry, key, pieces) for entry in (*holders, old, new)])
        in_old, in_new = (
            np.isin(twins["twin"], twins["twin"][twins["log"] == len(holders) + n]) for n in (0, 1)
        )
        outdated = twins[in_old & ~in_new]
        for log, entry in enumerate(holders):
            entries[entry.file_id] = _without(entry, key, outdated[outdated["log"] == log], pieces)


def without_poorer_twins(old: Entry, new: Entry, pieces: Pieces) -> Entry:
    """An older release may have found no program or object in records that `new` holds too."""
    for key in [key for key in old.by_key if key[1] and key in new.by_key]:
        logs = [_log(old, key, pieces), _log(new, key, pieces)]
        if len(loose := _shared(find_twins(logs, words=BARE_WORDS))):
            exact = _shared(find_twins(logs))
            old = _without(old, key, loose[~np.isin(loose["record"], exact["record"])], pieces)
    return old


def holds_all(held: Entry, other: Entry, pieces: Pieces) -> bool:
    """Whether it has each of the other's records. An unfinished last one may only begin its own."""
    last = other.tally.records - 1
    for key in (key for key in other.by_key if key[1]):
        shared = _shared(find_twins([_log(other, key, pieces), _log(held, key, pieces)]))
        lacking = sum(segment.rows for segment in other.by_key[key]) - len(shared)
        if other.content.ends_in_mid_line and last not in shared["record"]:
            cut, whole = (_words(entry, key, last, pieces) for entry in (other, held))
            lacking -= bool(cut and whole and all(map(str.startswith, whole, cut)))
        if lacking:
            return False
    return True


def _words(entry: Entry, key: Key, record: int, pieces: Pieces) -> list[str]:
    """A record's time, source and text, if the entry has it on this day."""
    parts = [part for segment in entry.by_key.get(key, ()) for part in segment.parts]
    columns = ["timestamp", "source", "text"]
    rows = pieces.read(parts, [*columns, "record"], "record", Span(record, record))
    found = rows.filter(pc.field("record") == record).select(columns).to_pylist()
    return [str(value) for row in found for value in row.values()]


def _shared(twins: np.ndarray) -> np.ndarray:
    """Those of the first of two logs that the second has too."""
    return twins[(twins["log"] == 0) & np.isin(twins["twin"], twins["twin"][twins["log"] == 1])]


def _without(entry: Entry, key: Key, twins: np.ndarray, pieces: Pieces) -> Entry:
    changes = {}
    for (_, place), rows in by_stretch(twins).items():
        segment, verdicts = entry.by_key[key][place], np.zeros(len(rows), _VERDICT)
        verdicts["record"], verdicts["fate"] = rows["record"], _Fate.GIVEN_UP
        changes[segment] = _rewritten(segment, verdicts, pieces)
    return _with_segments(entry, changes)


def _log(entry: Entry, key: Key, pieces: Pieces) -> Log:
    def load(segment: Segment, columns: list[str], span: Span) -> Iterator[pa.Table]:
        for part in segment.parts:
            yield from pieces.groups(part, columns, "timestamp", span)

    segments = entry.by_key.get(key, ())
    stretches = [Stretch(each.span, each.sources, partial(load, each)) for each in segments]
    return Log(entry.names[0], entry.opens, entry.closes, stretches)


def _settle_day(holders: list[Entry], key: Key, span: Span, pieces: Pieces) -> Iterator[Entry]:
    """A record is as old as its earliest twin, so that none is new twice."""
    twins = find_twins([_log(entry, key, pieces) for entry in holders], span)
    rows = by_stretch(twins)
    arrivals = {at: _arrivals(holders[at[0]].by_key[key][at[1]], rows[at], pieces) for at in rows}
    earliest = np.full(twins["twin"].max(initial=0) + 1, _NEVER)
    for at in rows:
        np.minimum.at(earliest, rows[at]["twin"], arrivals[at])
    for log, entry in enumerate(holders):
        own_rows = twins[twins["log"] == log] if entry.is_gone else twins[:0]
        shown_keys = own_rows["key"][~own_rows["is_surplus"]]
        changes = {}
        for place, segment in enumerate(entry.by_key[key]):
            own = rows.get((log, place), twins[:0])
            if len(own) or (segment.hidden and segment.span.meets(span)):
                wanted = _verdicts(own, shown_keys if entry.is_gone else None)
                first = earliest[own["twin"]]
                is_late = ~own["is_surplus"] & (first < arrivals.get((log, place), 0))
                wanted["arrival"][is_late] = first[is_late]
                changes[segment] = _settled(segment, span, wanted, pieces)
        yield _with_segments(entry, changes)


def _arrivals(segment: Segment, twins: np.ndarray, pieces: Pieces) -> np.ndarray:
    """When each of these rows came."""
    span = Span(int(twins["record"][0]), int(twins["record"][-1]))
    rows = pieces.read(segment.parts, ["record", "arrival"], "record", span)
    places = pd.Index(rows["record"].to_numpy()).get_indexer(twins["record"])
    arrivals = rows["arrival"].to_numpy()[places]
    return np.where(arrivals == UNFINISHED, _NEVER, arrivals)


def _verdicts(twins: np.ndarray, shown_keys: np.ndarray | None) -> np.ndarray:
    """`shown_keys` is given if the file is gone. Of repeats, which are counted, all go or none."""
    verdicts = np.zeros(len(twins), _VERDICT)
    verdicts["record"] = twins["record"]
    verdicts["fate"][twins["is_surplus"]] = _Fate.HIDDEN
    if shown_keys is not None:
        is_needed = np.isin(twins["key"], shown_keys) | twins["is_counted_on"]
        verdicts["fate"][~is_needed] = _Fate.GIVEN_UP
    return verdicts


def _settled(segment: Segment, span: Span, wanted: np.ndarray, pieces: Pieces) -> list[Segment]:
    """The span's other rows are to be shown. The segment is rewritten only if it differs."""
    hidden = _hidden_records(segment, pieces, span)
    fates = np.where(np.isin(wanted["record"], hidden), _Fate.HIDDEN, _Fate.SHOWN)
    alone = np.setdiff1d(hidden, wanted["record"], assume_unique=True)
    revealed = np.zeros(len(alone), _VERDICT)
    revealed["record"] = alone
    changes = np.append(wanted[(wanted["fate"] != fates) | (wanted["arrival"] > 0)], revealed)
    return _rewritten(segment, changes, pieces) if len(changes) else [segment]


def _rewritten(segment: Segment, verdicts: np.ndarray, pieces: Pieces) -> list[Segment]:
    """Rows without a verdict stay as they are."""
    hidden, judged = pd.Index(_hidden_records(segment, pieces)), pd.Index(verdicts["record"])
    writer = SegmentWriter(pieces, segment.key)
    for rows in pieces.in_order(segment):
        records = rows["record"].to_numpy()
        at = judged.get_indexer(records)
        fates = np.where(hidden.get_indexer(records) >= 0, _Fate.HIDDEN, _Fate.SHOWN)
        fates = np.where(at >= 0, verdicts["fate"][at], fates)
        earlier = np.where(at >= 0, verdicts["arrival"][at], 0)
        arrivals = np.where(earlier > 0, earlier, rows["arrival"])
        rows = rows.set_column(rows.schema.get_field_index("arrival"), "arrival", [arrivals])
        writer.add(rows.filter(fates == _Fate.SHOWN))
        writer.add(rows.filter(fates == _Fate.HIDDEN), is_hidden=True)
    return writer.finish(is_open=segment.is_open)


def _hidden_records(segment: Segment, pieces: Pieces, span: Span = ALWAYS) -> np.ndarray:
    if not segment.hidden:
        return np.empty(0, np.int64)
    rows = pieces.read([segment.hidden], ["timestamp", "record"], "timestamp", span)
    times = moments(rows)
    return rows["record"].to_numpy()[(times >= span.first) & (times <= span.last)]


def _with_segments(entry: Entry, changes: Mapping[Segment, list[Segment]]) -> Entry:
    if all(new == [old] for old, new in changes.items()):
        return entry
    lost = sum(old.rows - sum(each.rows for each in new) for old, new in changes.items())
    segments = tuple(new for old in entry.segments for new in changes.get(old, [old]))
    return replace(entry, segments=segments, given_up=entry.given_up + lost)
