"""The messages of some types, fetched from the spool by way of each day's shapes."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..kernels import on_all_cores
from ..store.outputs import Output
from ..store.spool import PIECE_SCHEMA, Piece
from .day_shapes import Batch, batches


def read_messages(
    days: Sequence[tuple[Sequence[Piece], Output]],
    templates: pd.Series,
    types: pd.DataFrame,
    columns: Collection[str],
) -> pd.DataFrame:
    """See `WindowView.messages`. Each day comes with its shapes, whose ids index `templates`."""
    names = list(dict.fromkeys(["timestamp", "source", *columns]))
    wanted = templates.rename("template").reset_index().merge(types[["source", "template"]])
    shapes, sources = (pa.array(wanted[name].unique()) for name in ("shape_id", "source"))
    sources = sources.cast(pa.string())

    def pairs(messages: pa.Table) -> pa.Array:
        shape = pc.index_in(messages["shape_id"], shapes).cast(pa.int64())
        return pc.add(pc.multiply(shape, len(sources)), pc.index_in(messages["source"], sources))

    wanted_pairs = pc.unique(pairs(pa.table(wanted[["shape_id", "source"]])))
    schema = pa.schema([*map(PIECE_SCHEMA.field, names), ("shape_id", pa.int64())])

    def read(batch: Batch, templated: Output) -> pa.Table:
        lines = pq.ParquetFile(templated.path(batch.name)).read(["shape_id"], use_threads=False)
        if not pc.any(pc.is_in(lines["shape_id"], shapes)).as_py():
            return schema.empty_table()
        keys = batch.read(["source"]).append_column("shape_id", lines["shape_id"])
        chosen = pc.is_in(pairs(keys), wanted_pairs)
        found = batch.read(names, np.asarray(chosen))
        return found.append_column("shape_id", lines["shape_id"].filter(chosen)).cast(schema)

    work = [(batch, templated) for pieces, templated in days for batch in batches(pieces)]
    found = pa.concat_tables(on_all_cores(lambda each: read(*each), work))
    messages = found.sort_by("timestamp").to_pandas()
    shape_ids = messages.pop("shape_id")
    return messages.assign(template=templates.loc[shape_ids].array)
