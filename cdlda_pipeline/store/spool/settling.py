"""Of the entries that hold a record, one shows it. The others keep it hidden.

They keep it because the one may be skipped, or read with other settings. An entry whose file is
gone gives it up instead: it cannot be read again, and would bring back a reading that is outdated.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from ...ingest.twins import Log, Span, Stretch, find_twins, precedence, unrotated
from .index import Entry, Key, Segment
from .pieces import UNFINISHED, Pieces, SegmentWriter

Entries = dict[int, Entry]


def changed_spans(before: Mapping[int, Entry], after: Mapping[int, Entry]) -> dict[Key, Span]:
    """For each kind and day, the time in which rows have come, gone or changed their name."""
    spans: dict[Key, Span] = {}
    for file_id, new in after.items():
        if (old := before.get(file_id)) is not new:
            same = old.dated if old and unrotated(old.file) == unrotated(new.file) else []
            for segment in {*new.dated, *(old.dated if old else ())} - {*same}.intersection(
                new.dated
            ):
                known = spans.get(segment.key, segment.span)
                spans[segment.key] = Span.around([known, segment.span])
    return spans


def settle(entries: Entries, spans: Mapping[Key, Span], pieces: Pieces) -> None:
    """Decide anew who shows the records of these times: files on disk first, and those by name."""
    newest_first = list(entries)[::-1] if spans else []
    ranked = sorted(newest_first, key=lambda n: (entries[n].is_gone, precedence(entries[n].file)))
    for key, span in spans.items():
        holders = [entries[n] for n in ranked if key in entries[n].by_key]
        if len(holders) < 2 and not any(s.hidden for e in holders for s in e.by_key[key]):
            continue
        verdicts = _verdicts(holders, key, span, pieces)
        for log, entry in enumerate(holders):
            changes = {
                segment: _settled(segment, span, verdicts.get((log, place)), pieces)
                for place, segment in enumerate(entry.by_key[key])
                if segment.span.meets(span) and (segment.hidden or (log, place) in verdicts)
            }
            entries[entry.file_id] = _with_segments(entry, changes)


def give_up_outdated(
    entries: Entries, stale: Iterable[int], old: Entry, new: Entry, pieces: Pieces
) -> None:
    """What only the older of a file's two readings has is taken from the stale entries too."""
    stale = list(stale)
    for key in old.by_key:
        holders = [entries[n] for n in stale if key[1] and key in entries[n].by_key]
        if not holders:
            continue
        twins = find_twins([_log(entry, key, pieces) for entry in (*holders, old, new)])
        in_old, in_new = (
            twins["twin"].isin(twins.loc[twins["log"] == len(holders) + n, "twin"]) for n in (0, 1)
        )
        outdated = twins[in_old & ~in_new].assign(
            is_surplus=True, is_dropped=True, first=UNFINISHED
        )
        for log, entry in enumerate(holders):
            changes = {
                entry.by_key[key][place]: _rewritten(entry.by_key[key][place], rows, pieces)
                for place, rows in outdated[outdated["log"] == log].groupby("stretch")
            }
            entries[entry.file_id] = _with_segments(entry, changes)


def records_lacking(held: Entry, other: Entry, pieces: Pieces) -> int:
    """How many of the other's records, but for an unfinished last one, `held` does not have."""
    lacking = 0
    for key in (key for key in other.by_key if key[1]):
        twins = find_twins([_log(held, key, pieces), _log(other, key, pieces)])
        shared = twins.loc[(twins["log"] == 1) & twins["twin"].duplicated(keep=False), "record"]
        parts = [part for segment in other.by_key[key] for part in segment.parts]
        records = pieces.read(parts, ["record"])["record"].to_numpy()
        is_cut = other.content.ends_in_mid_line & (records == other.tally.records - 1)
        lacking += int((~np.isin(records, shared) & ~is_cut).sum())
    return lacking


def _log(entry: Entry, key: Key, pieces: Pieces) -> Log:
    def load(segment: Segment, columns: list[str], span: Span) -> pa.Table:
        return pieces.read(segment.parts, columns, "timestamp", span)

    segments = entry.by_key.get(key, ())
    stretches = [Stretch(each.span, each.sources, partial(load, each)) for each in segments]
    return Log(entry.names[0], entry.opens, entry.closes, stretches)


def _verdicts(
    holders: Sequence[Entry], key: Key, span: Span, pieces: Pieces
) -> dict[tuple[int, int], pd.DataFrame]:
    """By holder and segment, the rows that have a twin. `first` is the arrival of the earliest."""
    twins = find_twins([_log(entry, key, pieces) for entry in holders], span, ["arrival"])
    if not twins["is_surplus"].any():
        return {}
    arrivals = twins["arrival"].where(twins["arrival"] != UNFINISHED)
    twins["first"] = arrivals.groupby(twins["twin"]).transform("min").fillna(UNFINISHED)
    twins["is_dropped"] = np.array([entry.is_gone for entry in holders])[twins["log"]]
    if twins["is_dropped"].any():  # repeats are told apart by counting, so all go or none
        twins["is_dropped"] &= twins.groupby(["log", "key"])["is_surplus"].transform("all")
    twins = twins[twins["twin"].duplicated(keep=False)].astype({"first": np.int64})
    return dict(iter(twins.groupby(["log", "stretch"])))


def _settled(
    segment: Segment, span: Span, rows: pd.DataFrame | None, pieces: Pieces
) -> list[Segment]:
    """The segment as these verdicts on the span want it. It is rewritten only if it differs."""
    hidden = pieces.read(
        segment.parts[-1:] if segment.hidden else [], ["timestamp", "record"], "timestamp", span
    )
    times = hidden["timestamp"].cast(pa.int64()).to_numpy()
    was_hidden = hidden["record"].to_numpy()[(times >= span.first) & (times <= span.last)]
    verdicts = pd.DataFrame(
        {"record": was_hidden, "is_surplus": False, "is_dropped": False, "first": UNFINISHED}
    )
    if rows is not None:
        is_same = rows["is_surplus"] == rows["record"].isin(was_hidden)
        is_same &= ~rows["is_dropped"] & (rows["is_surplus"] | (rows["first"] == rows["arrival"]))
        revealed = verdicts[~verdicts["record"].isin(rows["record"])]
        verdicts = pd.concat([revealed, rows.loc[~is_same, verdicts.columns]])
    return _rewritten(segment, verdicts, pieces) if len(verdicts) else [segment]


def _rewritten(segment: Segment, verdicts: pd.DataFrame, pieces: Pieces) -> list[Segment]:
    """Rows without a verdict stay as they are."""
    hidden = pieces.read(segment.parts[-1:] if segment.hidden else [], ["record"])
    was_hidden, judged = pd.Index(hidden["record"].to_numpy()), pd.Index(verdicts["record"])
    surplus, dropped, first = (
        verdicts[c].to_numpy() for c in ("is_surplus", "is_dropped", "first")
    )
    writer = SegmentWriter(pieces, segment.key)
    for rows in pieces.in_order(segment):
        records = rows["record"].to_numpy()
        at = judged.get_indexer(records)
        is_hidden = np.where(at < 0, was_hidden.get_indexer(records) >= 0, surplus[at])
        is_dropped = (at >= 0) & dropped[at]
        arrivals = np.where((at < 0) | (first[at] == UNFINISHED), rows["arrival"], first[at])
        rows = rows.set_column(rows.schema.get_field_index("arrival"), "arrival", [arrivals])
        writer.add(rows.filter(~is_hidden))
        writer.add(rows.filter(is_hidden & ~is_dropped), is_hidden=True)
    return writer.finish(is_open=segment.is_open)


def _with_segments(entry: Entry, changes: Mapping[Segment, list[Segment]]) -> Entry:
    if all(new == [old] for old, new in changes.items()):
        return entry
    lost = sum(old.rows - sum(each.rows for each in new) for old, new in changes.items())
    segments = tuple(new for old in entry.segments for new in changes.get(old, [old]))
    return replace(entry, segments=segments, given_up=entry.given_up + lost)
