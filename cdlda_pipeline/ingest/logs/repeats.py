"""Lines that say that a message was repeated count as that message."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..batch import FIELD_SCHEMA, Entries
from ..buffer import Buffer

_TIMES = r"(?P<count>[1-9]\d{0,8}) times?"
_OF_LAST = rf"^(?:\S+: +)?(?:--- )?[Ll]ast message repeated {_TIMES}(?: ---|\.)?$"
_QUOTED = rf"(?s)^(?P<tag>\S+: )? *message repeated {_TIMES}: \[ ?(?P<text>.*?) *\]$"
_SUFFIXED = rf"(?s)^(?P<tag>)(?P<text>.+?) *\(message repeated {_TIMES}\)$"  # NX-OS


class Repeats:
    """Remembers each source's last message from one batch of a file to the next."""

    def __init__(self) -> None:
        self._last = FIELD_SCHEMA.empty_table()

    def expand(self, entries: Entries) -> tuple[Entries, np.ndarray]:
        """The entries with texts and counts put right, and which of them repeat nothing known."""
        fields, is_lone = entries.fields.combine_chunks(), np.zeros(len(entries.rows), bool)
        if not len(fields):
            return entries, is_lone
        texts = fields["text"].chunk(0)
        rows = _likely_repeats(texts)
        if not len(rows):
            self._remember(fields)
            return entries, is_lone

        counts = fields["count"].to_numpy().copy()
        for pattern in (_QUOTED, _SUFFIXED):
            chosen, found = _matches(texts, rows, pattern, counts)
            repeated = pc.binary_join_element_wise(found.field("tag"), found.field("text"), "")
            texts = pc.replace_with_mask(texts, chosen, repeated)
        is_repeat, _ = _matches(texts, rows, _OF_LAST, counts)

        known = pa.concat_tables([self._last, entries.with_field("text", texts).fields])
        originals = _originals(known["source"].combine_chunks(), is_repeat)
        is_lone = originals < 0
        fields = known.take(np.where(is_lone, len(self._last) + np.arange(len(texts)), originals))
        expanded = Entries(entries.rows, entries.stamps, fields)
        expanded = expanded.with_field("count", pa.array(counts))
        self._remember(expanded.where(~is_lone).fields)
        return expanded.with_field("header", entries.fields["header"]), is_lone

    def _remember(self, fields: pa.Table) -> None:
        known = pa.concat_tables([self._last, _last_by_source(fields)])
        self._last = _last_by_source(known)


def _likely_repeats(texts: pa.Array) -> np.ndarray:
    """A look at their ends spares most texts the search."""
    buffer, starts, ends = Buffer.of(texts)
    rows = np.flatnonzero(buffer.is_among(ends - 1, b"es.-)]"))
    starts, ends = starts[rows], ends[rows]
    tails = buffer.strings(np.maximum(starts, ends - len("times ---")), ends)
    says_times = pc.match_substring(tails, "time").to_numpy(zero_copy_only=False)
    rows = rows[says_times | (buffer.at(ends - 1) == ord("]"))]
    return rows[np.flatnonzero(pc.match_substring(texts.take(rows), "message repeated"))]


def _last_by_source(fields: pa.Table) -> pa.Table:
    encoded = fields["source"].combine_chunks().dictionary_encode("encode")
    last = np.zeros(len(encoded.dictionary), np.int64)
    np.maximum.at(last, encoded.indices.to_numpy(), np.arange(len(fields)))
    return fields.take(np.sort(last))


def _matches(
    texts: pa.Array, rows: np.ndarray, pattern: str, counts: np.ndarray
) -> tuple[np.ndarray, pa.StructArray]:
    """Which texts fit, and their groups. Their numbers are written into `counts`."""
    found = pc.extract_regex(texts.take(rows), pattern)
    chosen = np.zeros(len(texts), bool)
    chosen[rows] = found.is_valid().to_numpy(zero_copy_only=False)
    found = found.drop_null()
    counts[chosen] = found.field("count").cast(pa.int32()).to_numpy()
    return chosen, found


def _originals(sources: pa.Array, is_repeat: np.ndarray) -> np.ndarray:
    """For each of the last rows, the latest row of its source that is no repeat, or -1."""
    earlier = len(sources) - len(is_repeat)
    codes = sources.dictionary_encode("encode").indices.to_numpy()
    order = codes.argsort(kind="stable")
    is_original = np.append(np.ones(earlier, bool), ~is_repeat)
    latest = _latest(is_original[order])
    originals = np.empty(len(order), np.int64)
    originals[order] = np.where(
        (latest >= 0) & (codes[order[latest]] == codes[order]), order[latest], -1
    )
    # Some daemons leave the host out of these lines.
    is_nameless = (originals < 0) & sources.is_null().to_numpy(zero_copy_only=False)
    return np.where(is_nameless, _latest(is_original), originals)[earlier:]


def _latest(is_wanted: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(np.where(is_wanted, np.arange(len(is_wanted)), -1))
