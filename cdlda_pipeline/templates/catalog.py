"""Level two: the shapes of a whole window become templates."""

import hashlib

import numpy as np
import pandas as pd
import pyarrow as pa

from ..settings import Settings
from .bigram import bigram_templates
from .merging import merge_shapes
from .shapes import find_shapes


def template_id(template: str) -> str:
    """The same for the same template, in every run and on every machine."""
    return hashlib.blake2b(template.encode(), digest_size=8).hexdigest()


def build_catalog(shapes: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Give each row of [shape_id, kind, shape, messages] its [shape_id, template_id, template]."""
    templates = shapes["shape"].to_numpy(object, copy=True)
    mined = (shapes["kind"] != "alarm").to_numpy(bool)
    if mined.any():
        texts = pa.array(templates[mined], pa.large_string())
        miner = settings.templates.miner or ("bigram" if settings.method == "paper" else "default")
        if miner == "bigram":
            messages = shapes["messages"].to_numpy(float)[mined]
            found = bigram_templates(texts, messages, settings.templates.bigram_threshold)
        else:
            found = merge_shapes(texts)
        templates[mined] = found.to_numpy(zero_copy_only=False)
    rows, distinct = pd.factorize(templates)
    return pd.DataFrame(
        {
            "shape_id": shapes["shape_id"].to_numpy(np.int64),
            "template_id": pd.array([template_id(text) for text in distinct], "str")[rows],
            "template": pd.array(distinct, "str")[rows],
        }
    )


def add_templates(messages: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Add `template_id` and `template` to a frame with `text`, `kind` and `count`."""
    if messages.empty:
        return messages.assign(template_id=pd.array([], "str"), template=pd.array([], "str"))
    ids = np.zeros(len(messages), np.int64)
    tables = []
    for kind, rows in messages.groupby("kind", observed=True).indices.items():
        texts = pa.array(messages["text"].iloc[rows], pa.large_string())
        found = find_shapes(texts, str(kind), settings)
        ids[rows] = found.ids
        tables.append(found.table.to_pandas().assign(kind=kind))
    shapes = pd.concat(tables, ignore_index=True)
    rows = pd.Index(shapes["shape_id"]).get_indexer(ids)
    shapes["messages"] = np.bincount(rows, messages["count"].to_numpy(float), len(shapes))
    catalog = build_catalog(shapes, settings)
    return messages.assign(
        template_id=catalog["template_id"].array[rows], template=catalog["template"].array[rows]
    )
