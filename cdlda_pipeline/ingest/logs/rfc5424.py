"""What follows the host in RFC 5424."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer, null_if_empty

_STRUCTURED_DATA = r'^(?P<data>(?:\[[^\s\]="]+(?: +[^\s\]="]+="(?:[^"\\]|\\.)*")* *\])+)(?:\s|$)'


def read_5424(
    buffer: Buffer, host_ends: np.ndarray, ends: np.ndarray
) -> tuple[pa.Array, pa.Array, np.ndarray]:
    """The application, the mnemonic and the start of the message."""
    bounds = [host_ends]
    for _ in ("application", "process", "message id"):
        bounds.append(np.minimum(buffer.word_ends(bounds[-1] + 1), ends))
    first, _, third, data = (np.minimum(bound + 1, ends) for bound in bounds)
    is_nil = (bounds[1] - first == 1) & (buffer.at(first) == ord("-"))
    programs = null_if_empty(buffer.strings(first, np.where(is_nil, first, bounds[1])))

    lengths = ((buffer.at(data) == ord("-")) & (buffer.at(data + 1) <= ord(" "))).astype(np.int64)
    if (has_data := buffer.at(data) == ord("[")).any():
        found = pc.extract_regex(buffer.strings(data[has_data], ends[has_data]), _STRUCTURED_DATA)
        lengths[has_data] = pc.binary_length(pc.struct_field(found, 0)).fill_null(0).to_numpy()
    texts = buffer.skip_gap(data + lengths, ends)
    texts += 3 * ((buffer.at(texts) == 0xEF) & (buffer.at(texts + 1) == 0xBB))  # a byte-order mark

    # Junos gives its mnemonic as the message id; without it, different events could share a text.
    has_text = texts < ends
    ids = buffer.strings(third, np.where(has_text, bounds[3], third))
    is_mnemonic = pc.and_(pc.ascii_is_upper(ids), pc.match_substring(ids, "_"))
    return programs, pc.if_else(is_mnemonic, ids, None), np.where(has_text, texts, first)
