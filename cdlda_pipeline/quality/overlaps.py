"""Files that still share records, though the spool shows each once: they spell them differently.

One may name the program or the object and the other not. This look is apart from the spool's own.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd
import pyarrow.parquet as pq

from ..store.spool import Piece

OPENING_RECORDS = 3  # fewer may well have been logged twice, on both sides of a rotation

_RECORD = ["timestamp", "source", "text"]
_OPENING_REACH = 64


def shared_openings(pieces: Sequence[Piece]) -> Iterator[tuple[int, int, int]]:
    """Among one day's pieces: two file ids in order, and how many first records they share.

    If two stretches of one log overlap, one begins inside the other. So no more is compared.
    """
    for kind in sorted({piece.kind for piece in pieces}):
        alike = [piece for piece in pieces if piece.kind == kind]
        if len({piece.file_id for piece in alike}) > 1:
            yield from _shared_openings(alike)


def _shared_openings(pieces: Sequence[Piece]) -> Iterator[tuple[int, int, int]]:
    firsts = {piece.file_id: piece for piece in reversed(pieces)}
    openings = {piece: _opening(piece) for piece in firsts.values()}
    opened_by = defaultdict(set)
    for piece, opening in openings.items():
        for source in opening["source"]:
            opened_by[source].add(piece)
    for piece in pieces:
        sources = pq.ParquetFile(piece.path, read_dictionary=["source"]).read(["source"])["source"]
        named = {name for chunk in sources.chunks for name in chunk.dictionary.to_pylist()}
        others = {other for name in named for other in opened_by[name]} - {firsts[piece.file_id]}
        if not others:
            continue
        wanted = pd.concat(openings[other].assign(other=other.file_id) for other in others)
        shared = _at_times(piece, wanted["timestamp"]).merge(wanted, on=_RECORD)
        for other, records in sorted(shared["other"].value_counts().items()):
            yield min(other, piece.file_id), max(other, piece.file_id), records


def _opening(piece: Piece) -> pd.DataFrame:
    first = next(pq.ParquetFile(piece.path).iter_batches(_OPENING_REACH, None, _RECORD))
    return first.to_pandas().drop_duplicates().head(OPENING_RECORDS)


def _at_times(piece: Piece, times: pd.Series) -> pd.DataFrame:
    # The range lets the reader pass over row groups by their statistics.
    span = [("timestamp", ">=", times.min()), ("timestamp", "<=", times.max())]
    filters = [*span, ("timestamp", "in", times.tolist())]
    return pq.read_table(piece.path, columns=_RECORD, filters=filters).to_pandas().drop_duplicates()
