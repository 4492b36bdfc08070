"""Containers' logs. A long line is cut into parts, all but the last marked P."""

import re

import numpy as np

from ..buffer import Buffer
from ..framing import Cut, Cutter, fold, whole_lines
from .entries import Framed, Header, Sample

_FIRST_LINE = re.compile(rb"\s*\d{4}-\d\d-\d\dT\S+ std(?:out|err) [PF]\s")


def _framer(sample: bytes) -> Cutter | None:
    return _join_parts if _FIRST_LINE.match(sample) else None


def _join_parts(data: bytes, is_last: bool) -> Cut:
    buffer = Buffer(data)
    starts, ends = whole_lines(data, is_last)
    tags = buffer.word_ends(starts) + len(" stdout ")
    has_tag = (tags < ends) & (buffer.at(tags - 1) == ord(" ")) & (buffer.at(tags + 1) <= ord(" "))
    is_part = has_tag & (buffer.at(tags) == ord("P"))
    has_tag &= is_part | (buffer.at(tags) == ord("F"))
    lines = np.arange(len(starts))
    firsts, count = lines.copy(), len(lines)
    for letter in b"oe":  # of stdout and stderr, whose parts may interleave
        own = np.flatnonzero(has_tag & (buffer.at(tags - 4) == letter))
        begins = np.append(True, ~is_part[own[:-1]])[: len(own)]
        firsts[own] = np.maximum.accumulate(np.where(begins, own, 0))
        if len(own) and is_part[own[-1]] and not is_last:
            count = min(count, firsts[own[-1]])
    while count < len(lines) and (earliest := firsts[count:].min()) < count:
        count = earliest
    order = firsts[:count].argsort(kind="stable")
    is_first = firsts[order] == order
    used = starts[count] if count < len(lines) else min(ends.max(initial=-1) + 1, len(data))
    ends = ends - (buffer.at(ends - 1) == ord("\r"))
    starts = np.where(firsts == lines, starts, np.minimum(tags + 2, ends))
    return fold(data, int(used), starts[order], ends[order], is_first, b" ")


FORMATS = (
    Framed(
        name="Kubernetes (CRI), with partial lines",
        framer=_framer,
        samples=(
            Sample(
                "2025-03-04T10:20:30.25Z stderr P disk is\n2025-03-04T10:20:30.26Z stderr F  full",
                "disk is full",
                is_named=False,
            ),
            Sample(
                "2025-03-04T10:20:29Z stdout P a\n2025-03-04T10:20:30Z stderr P no \n"
                "2025-03-04T10:20:31Z stdout F b\n2025-03-04T10:20:31Z stderr P di\n"
                "2025-03-04T10:20:31Z stderr F sk",
                "no disk",
                is_named=False,
            ),
        ),
    ),
    Header(
        name="Docker's JSON file",
        samples=(
            Sample(
                r'{"log":"disk is full\n","stream":"stderr","time":"2025-03-04T10:20:30.25Z"}',
                "disk is full",
                is_named=False,
            ),
        ),
    ),
)
