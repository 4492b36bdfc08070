"""The last hours of the logs: all their counts, and the lines that are not chatter.

A line before the `horizon` stays only while its incident goes on. So the memory follows the
trouble, and neither the volume nor the time that the watcher has run.
"""

import logging
import math

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from ..conditions.notable import notable_types
from ..conditions.spans import DAY, REACH
from ..conditions.states import read_state
from ..counts import Counts
from ..ingest.records import MESSAGE_SCHEMA
from ..stages.scoring import PublishedModel, Scored, score
from ..templates import find_shapes, is_muted
from .clock import LogClock
from .presence import Presence
from .tally import Tally

STRETCH_SECONDS = 6 * 3600.0
COLUMNS = ["timestamp", "source", "kind", "text", "count", "severity", "object", "cleared"]
_MOST_LINES = 100_000  # what one scoring takes in some seconds
_RECOUNT_LINES = 5_000  # new notable lines, after which a flood among them is looked for
_COMMON_TIMES = 10  # a harmless template that the model has seen so often opens no incident
_WHOLE_DAY = 0.9 * DAY  # less cannot show that a type is no longer steady
_TYPES = {"source": "str", "shape_id": "int64", "kind": "str", "shape": "str"}
_TYPES |= {"severity": "int8", "muted": "bool", "chatter": "bool"}

_log = logging.getLogger(__name__)


class Stretch:
    """`pins` has the `timestamp` and `source` of the lines to keep from before the `horizon`."""

    def __init__(
        self, model: PublishedModel, clock: LogClock, horizon: float, pins: pd.DataFrame
    ) -> None:
        self.clock, self.horizon, self.pins = clock, horizon, pins
        self._seconds = model.settings.bucket_seconds
        self._tally, self.presence = Tally(self._seconds), Presence(self._seconds)
        self._types = pd.DataFrame(columns=list(_TYPES)).astype(_TYPES)  # of the tally's columns
        none = MESSAGE_SCHEMA.empty_table().select(COLUMNS)
        self._lines = none.append_column("type", pa.array([], pa.int32()))
        self._judged_at, self._unjudged = -math.inf, 0
        self.use(model)

    def use(self, model: PublishedModel) -> None:
        """Go on with this model, whose settings are those of the last."""
        self.model, self._names = model, model.shapes.set_index("shape_id")["template"]
        times = model.learned.usual.groupby("template")["times"].sum()
        common = set(times.index[times >= _COMMON_TIMES]) - set(model.learned.opposites["template"])
        readings = {template: read_state(template) for template in common}
        calm = [
            t for t, each in readings.items() if not (each.state or each.troubled or each.cause)
        ]
        self._calm = self._names.index[self._names.isin(calm)]

    @property
    def end(self) -> int:
        """The bucket after the present one. It waits for lines once all that is on has ended."""
        latest = min(self.clock.now, self.clock.newest + REACH + 2 * self._seconds)
        return int(latest // self._seconds) + 1

    @property
    def has_standing_alarm(self) -> bool:
        """Whether it holds an alarm to which a later export may have added a clear time."""
        standing = (pc.field("kind") == "alarm") & pc.field("cleared").is_null()
        return len(self._lines.filter(standing)) > 0

    def add(self, messages: pa.Table) -> bool:
        """Take in at most a day of messages, and say whether any calls for a scoring at once."""
        types, seconds = self._typed(messages), seconds_of(messages)
        buckets = (seconds // self._seconds).astype(np.int64)
        sources, names = pd.factorize(self._types["source"])
        latest = pd.Series(seconds).groupby(sources[types]).max()
        self.clock.hear(dict(zip(names[latest.index], latest, strict=True)))
        heard = ~self._types["muted"].to_numpy()[types]
        self._tally.add(buckets[heard], types[heard], messages["count"].to_numpy()[heard])
        alarms = (self._types["kind"] == "alarm").to_numpy()
        speakers = (2 * sources + alarms)[types]
        at, who = np.divmod(np.unique((buckets * 2 * len(names) + speakers)[heard]), 2 * len(names))
        self.presence.add(at, names[who // 2].tolist(), who % 2 == 1)
        if self.model.settings.method == "paper":  # which knows counts alone
            return False
        self._unjudged += int((heard & ~self._types["chatter"].to_numpy()[types]).sum())
        if self._unjudged > _RECOUNT_LINES or self.clock.newest - self._judged_at > REACH:
            self._judge()
        notable = heard & ~self._types["chatter"].to_numpy()[types]
        lines = messages.select(COLUMNS).append_column("type", [types]).filter(notable)
        lines = lines.filter(self._stays(lines))
        self._lines = pa.concat_tables([self._lines, lines.cast(self._lines.schema)])
        self._thin()
        return not self._types["shape_id"].iloc[lines["type"].to_numpy()].isin(self._calm).all()

    def score(self) -> Scored:
        """The incidents, and other occurrences, from the horizon to now."""
        types, end = self._types, self.end
        if not types["shape_id"].isin(self._names.index).all():
            shapes = types.drop_duplicates("shape_id")[["shape_id", "kind", "shape"]]
            self._names = self.model.templates(shapes.assign(messages=1))
        named = types[["source", "severity"]].assign(template=self._names[types["shape_id"]].array)
        heard = ~is_muted(named, self.model.settings)
        first = max(self.horizon, self.clock.newest - DAY - STRETCH_SECONDS)
        counts = self._tally.counts(math.ceil(first / self._seconds), end, named)
        self._lines = self._lines.combine_chunks()
        lines = self._lines.to_pandas(use_threads=False)
        lines["template"] = named["template"].array.take(lines["type"].to_numpy())
        lines = lines[heard[lines["type"]]]
        return score(self.model, _by_template(counts, heard), lines, self.presence.silences)

    def trim(self, horizon: float, scored: Scored | None) -> None:
        """Move the horizon, and keep of the earlier lines those of the incidents that pass it."""
        self.horizon = horizon
        if scored:
            found, lines = scored.faults.occurrences, scored.faults.occurrence_lines
            edge = pd.Timestamp(horizon, unit="s", tz="UTC")
            lasting = found["occurrence_id"][(found["state"] == "open") | (found["end"] > edge)]
            kept = lines["occurrence_id"].isin(lasting) & (lines["timestamp"] < edge)
            self.pins = lines.loc[kept, ["timestamp", "source"]].drop_duplicates()
        self._lines = self._lines.filter(self._stays(self._lines))
        self.forget()

    def forget(self) -> None:
        """Drop the counts and the types that are of no more use."""
        self.presence.forget(self.clock.newest)
        first = int((self.clock.newest - DAY - STRETCH_SECONDS) // self._seconds)
        own = self._lines["type"].to_numpy()
        steady = np.flatnonzero(self._types["chatter"] & (not self._has_whole_day))
        stays = self._tally.forget(first, np.append(own, steady).astype(int))
        self._types = self._types[stays].reset_index(drop=True)
        moved = (np.cumsum(stays) - 1).astype(np.int32)
        self._lines = self._lines.drop_columns("type").append_column("type", [moved[own]])

    def _typed(self, messages: pa.Table) -> np.ndarray:
        """The column of each message. New types are noted."""
        settings, types = self.model.settings, np.zeros(len(messages), np.int32)
        for kind in pc.unique(messages["kind"]).to_pylist():
            chosen = pc.equal(messages["kind"], kind).to_numpy()
            some = messages.select(["source", "text"])
            some = some if chosen.all() else some.filter(chosen)
            shapes = find_shapes(some["text"], kind, settings)
            source = some["source"].combine_chunks().dictionary_encode()
            shape, ids = pd.factorize(shapes.ids)
            rows, pairs = pd.factorize(
                source.indices.to_numpy().astype(np.int64) * len(ids) + shape
            )
            names, ids = source.dictionary.take(pairs // len(ids)), ids[pairs % len(ids)]
            columns = self._tally.columns(list(zip(names.to_pylist(), ids.tolist(), strict=True)))
            types[chosen] = columns[rows]
            if (is_new := columns >= len(self._types)).any():
                places = pc.index_in(pa.array(ids[is_new]), shapes.table["shape_id"])
                texts = shapes.table["shape"].take(places)
                new = pa.table({"source": names.filter(is_new), "template": texts}).to_pandas()
                new = new.assign(shape_id=ids[is_new], kind=kind, shape=new["template"])
                new = new.assign(severity=-1, muted=is_muted(new, settings), chatter=False)
                added = new[list(_TYPES)].astype(_TYPES)
                self._types = pd.concat([self._types, added], ignore_index=True)
        # As an unsigned byte, "no severity" (-1) is the least severe.
        severity = self._types["severity"].to_numpy(copy=True)
        given = messages["severity"].fill_null(-1).to_numpy()
        np.minimum.at(severity.view(np.uint8), types, given.view(np.uint8))
        self._types["severity"] = severity
        return types

    @property
    def _last_day(self) -> tuple[int, int]:
        return self.end - int(DAY // self._seconds), self.end

    @property
    def _has_whole_day(self) -> bool:
        filled = self._tally.filled(*self._last_day)
        return bool(filled) and (filled[-1] - filled[0]) * self._seconds >= _WHOLE_DAY

    def _judge(self) -> None:
        """Tell the chatter by the last 24 hours, as a batch run does by each day."""
        shapes = self._types[["source", "severity"]].assign(template=self._types["shape"])
        chatter = ~notable_types(self._tally.counts(*self._last_day, shapes))
        self._types["chatter"] = chatter | (self._types["chatter"] & (not self._has_whole_day))
        self._judged_at, self._unjudged = self.clock.newest, 0
        self._drop(self._types["chatter"].to_numpy())

    def _thin(self) -> None:
        """Past the limit, the types with the most lines are left to the counts."""
        if len(self._lines) > _MOST_LINES:
            sizes = np.bincount(self._lines["type"].to_numpy(), minlength=len(self._types))
            order = np.argsort(sizes, kind="stable")
            crowd = np.zeros(len(sizes), bool)
            crowd[order[np.cumsum(sizes[order]) > _MOST_LINES // 2]] = True
            _log.warning("Too many unusual lines. The commonest are only counted for a while.")
            self._types["chatter"] |= crowd
            self._drop(crowd)

    def _drop(self, types: np.ndarray) -> None:
        if (gone := types[self._lines["type"].to_numpy()]).any():
            self._lines = self._lines.filter(~gone)

    def _stays(self, lines: pa.Table) -> np.ndarray:
        stays = seconds_of(lines) >= self.horizon
        if len(self.pins) and not stays.all():
            old = lines.select(["timestamp", "source"]).filter(~stays).to_pandas()
            pinned = pd.MultiIndex.from_frame(self.pins[["timestamp", "source"]])
            stays[~stays] = pd.MultiIndex.from_frame(old).isin(pinned)
        return stays


def seconds_of(messages: pa.Table) -> np.ndarray:
    """Their times, after the epoch."""
    return np.asarray(messages["timestamp"].cast(pa.int64()).to_numpy() / 1e6)


def _by_template(counts: Counts, heard: np.ndarray) -> Counts:
    """Add up the columns of one source and template, and leave out those not `heard`."""
    types = counts.types[heard]
    groups = types.assign(severity=types["severity"].to_numpy().view(np.uint8))
    groups = groups.groupby(["source", "template"], as_index=False)
    united = groups["severity"].min()
    cells = np.flatnonzero(heard), groups.ngroup().to_numpy()
    into = sparse.csr_array((np.ones(len(types), np.int32), cells), (len(heard), len(united)))
    summed = (counts.matrix @ into).sorted_indices()
    indices = (each.astype(np.int32) for each in (summed.indices, summed.indptr))
    matrix = sparse.csr_array((summed.data, *indices), summed.shape)
    united["severity"] = united["severity"].to_numpy(np.uint8).view(np.int8)
    return Counts(counts.start, counts.bucket_seconds, matrix, united)
