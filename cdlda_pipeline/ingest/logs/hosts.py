"""Whether the word after an ISO time is a host, which only the lines around it can tell."""

import string
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..buffer import Buffer
from .heads import Heads

# The least share of lines that must show a host, for a plain word to be one, and for any word.
_MOST, _SOME = 0.5, 0.2


def settle_hosts(buffer: Buffer, heads: Heads) -> Heads:
    """The heads, less the hosts that are a text's first word, as in "starting worker 3"."""
    has_host = heads.is_bare & heads.hosts.is_valid().to_numpy(zero_copy_only=False)
    looks_like_host, lines = has_host & ~heads.is_doubtful, heads.is_bare.sum()
    if not has_host.any() or looks_like_host.sum() >= _MOST * lines:
        return heads
    starts, ends = heads.text_starts, buffer.word_ends(heads.text_starts)
    has_tag = buffer.at(ends - 1) == ord(":")
    is_sure = has_tag & (looks_like_host | (buffer.at(ends - 2) == ord("]")))
    is_sure |= ~heads.is_bare | (buffer.at(starts) == ord("%"))
    begins_text = has_tag | buffer.is_among(starts, string.ascii_uppercase.encode())
    share = (has_host & (looks_like_host | is_sure | begins_text)).sum() / lines
    if share >= _MOST:
        return heads
    is_known = pc.is_in(heads.hosts, heads.hosts.filter(is_sure).unique())
    is_word = has_host & ~is_known.to_numpy(zero_copy_only=False)
    is_word &= heads.is_doubtful | (share < _SOME)
    hosts = pc.if_else(is_word, pa.scalar(None, pa.string()), heads.hosts)
    return replace(heads, hosts=hosts, text_starts=np.where(is_word, heads.host_starts, starts))
