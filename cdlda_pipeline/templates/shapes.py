"""Level one: a text becomes its shape, which depends on that text and the user's masks alone."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..settings import Settings
from .masking import MASK, mask_variables
from .vocabulary import VARIABLE

_RULES_VERSION = 1  # raise it when a text's shape changes, so that stored days are redone


@dataclass(frozen=True)
class Shapes:
    """`ids` holds an int64 per text; `table` has a row per distinct `shape_id` with its `shape`."""

    ids: np.ndarray
    table: pa.Table


def find_shapes(texts: pa.Array | pa.ChunkedArray, kind: str, settings: Settings) -> Shapes:
    """Mask the variables in texts of one kind. An alarm's shape is its name."""
    chunks = texts.chunks if isinstance(texts, pa.ChunkedArray) else [texts]
    masked = [_masked(chunk, kind, settings) for chunk in chunks]
    encoded = pa.chunked_array(masked, pa.large_string()).dictionary_encode().combine_chunks()
    shapes = encoded.dictionary
    if kind != "alarm":
        # A text may itself hold "<*>", so two masked texts can give one shape.
        spelled = pc.replace_substring(shapes, chr(MASK), VARIABLE).dictionary_encode()
        shapes, rows = spelled.dictionary, spelled.indices.to_numpy()
    else:
        rows = np.arange(len(shapes))
    ids = _shape_ids(shapes, kind)
    table = pa.table({"shape_id": ids, "shape": shapes.cast(pa.string())})
    return Shapes(ids[rows][encoded.indices.to_numpy()], table)


def shape_settings(settings: Settings) -> str:
    """A fingerprint of all that `find_shapes` depends on beside the texts."""
    described = json.dumps([_RULES_VERSION, settings.templates.masks])
    return hashlib.blake2b(described.encode(), digest_size=8).hexdigest()


def _masked(texts: pa.Array, kind: str, settings: Settings) -> pa.Array:
    texts = texts.cast(pa.large_string())
    if texts.null_count:
        texts = texts.fill_null("")
    if kind == "alarm":
        return texts
    for mask in settings.templates.masks:
        texts = pc.replace_substring_regex(texts, mask, chr(MASK))
    return mask_variables(texts)


def _shape_ids(shapes: pa.Array, kind: str) -> np.ndarray:
    person = kind.encode()
    digests = (
        hashlib.blake2b(shape, digest_size=8, person=person).digest()
        for shape in shapes.cast(pa.large_binary()).to_pylist()
    )
    return np.frombuffer(b"".join(digests), "<i8")
