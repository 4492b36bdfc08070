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

    wanted = pairs(
        given["source"].cast(pa.string()), pc.index_in(given["template"].cast(pa.string()), texts)
    )

    def read(batch: Batch) -> pa.Table:
        with pq.ParquetFile(templated.path(batch.name)) as file:
            shape = pc.index_in(file.read(["shape_id"], use_threads=False)["shape_id"], ids)
        chosen = None
        if types is not None:
            chosen = np.asarray(pc.is_in(pairs(batch.read(["source"])["source"], shape), wanted))
            shape = shape.filter(chosen)
        return batch.read(names, chosen).append_column("template", texts.take(shape)).cast(schema)

    found = on_all_cores(read, batches(pieces)) if types is None or len(types) else []
    return (
        pa.concat_tables([schema.empty_table(), *found])
        .sort_by("timestamp")
        .to_pandas(use_threads=False)
    )
