"""A day's messages of some types, fetched from the spool by way of their shapes."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..ingest.records import MESSAGE_SCHEMA
from ..kernels import on_all_cores
from ..store.outputs import Output
from ..store.spool import Piece
from .day_shapes import Batch, batches


def read_messages(
    pieces: Sequence[Piece], templated: Output, types: pd.DataFrame | None, columns: Collection[str]
) -> pd.DataFrame:
    """See `DayView.messages`. A `template`, here and in `types`, is a shape."""
    names = list(dict.fromkeys(["timestamp", "source", *columns]))
    shapes = templated.rows("shapes")
    ids, texts = shapes["shape_id"], shapes["shape"].cast(pa.string())
    schema = pa.schema([*map(MESSAGE_SCHEMA.field, names), ("template", pa.string())])
    given = pa.table(types[["source", "template"]]) if types is not None else schema.empty_table()
    sources = pc.unique(given["source"].cast(pa.string()))

    def pairs(source: pa.ChunkedArray, shape: pa.ChunkedArray) -> pa.ChunkedArray:
        return pc.add(
            pc.multiply(shape.cast(pa.int64()), len(sources)), pc.index_in(source, sources)
        )

    given_shapes = pc.index_in(given["template"].cast(pa.string()), texts)
    wanted = pairs(given["source"].cast(pa.string()), given_shapes)
    wanted_ids = ids.take(pc.unique(given_shapes).drop_null())

    def read(batch: Batch) -> pa.Table:
        with pq.ParquetFile(templated.path(batch.name)) as file:
            shape_ids = file.read(["shape_id"], use_threads=False)["shape_id"]
        # The shapes alone rule out most lines, and the spool is not asked for those.
        chosen = None if types is None else np.asarray(pc.is_in(shape_ids, wanted_ids))
        shape = pc.index_in(shape_ids if chosen is None else shape_ids.filter(chosen), ids)
        rows = batch.read(names, chosen).append_column("template", texts.take(shape))
        if types is not None:
            rows = rows.filter(pc.is_in(pairs(rows["source"], shape), wanted))
        return rows.cast(schema)

    found = on_all_cores(read, batches(pieces)) if types is None or len(types) else []
    return (
        pa.concat_tables([schema.empty_table(), *found])
        .sort_by("timestamp")
        .to_pandas(use_threads=False)
    )
