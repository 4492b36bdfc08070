"""A source that stops, against its own habit and while the others go on."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conditions.spans import DAY, REACH
from ..counts import Counts
from ..kernels import kernel

SILENCE = "(silence)"  # stands for a template, where there is no message
_KEPT_GAPS = 8
_LEAST_BUCKETS = 30  # in which a source has spoken, for it to have a habit
_LEAST_SECONDS = 600
_MARGIN_NATS = 7.0  # beyond what pays for choosing the source and the gap
_LONGER = 2.0  # times the source's longest ordinary gap
_IRREGULAR = 2.0  # times the longest gap of a steady source, beyond which gaps are its habit
_SECONDS_A_SILENCE = 14 * DAY  # a source may have two, and one more for each such time
_DAYS_AROUND = 3  # whose same hours show what is usual


@dataclass(frozen=True)
class Silence:
    """The buckets from `start` up to `end` hold nothing of these `sources`."""

    sources: tuple[str, ...]
    start: int
    end: int
    nats: float


def find_silences(counts: Counts, alarms: Collection[str]) -> list[Silence]:
    """Sources that fall silent together are one silence. The templates of `alarms` are no sign of
    life: when they stop, that is good news."""
    source, names = pd.factorize(counts.types["source"])
    source[counts.types["template"].isin(alarms)] = -1
    matrix = counts.matrix
    # Time passes as fast as the others speak: not at all in a hole, and no faster in a storm.
    cells = np.diff(matrix.indptr)
    pace = np.minimum(cells, 2 * np.median(cells[cells > 0])) if matrix.nnz else cells
    clock = np.append(0.0, np.cumsum(pace))
    heard, first, gaps = longest_gaps(matrix.indptr, matrix.indices, source, len(names), clock)
    seconds, found = counts.bucket_seconds, []
    most = min(2 + int(counts.n_buckets * seconds / _SECONDS_A_SILENCE), _KEPT_GAPS - 1)
    for number in np.flatnonzero(heard >= _LEAST_BUCKETS):
        lengths = clock[gaps[number, :, 1]] - clock[gaps[number, :, 0]]
        unusual = _unusual(lengths[: most + 1], clock[-1] - clock[first[number]], heard[number])
        least = math.log(heard[number] * len(names)) + _MARGIN_NATS
        for (start, end), nats in zip(gaps[number].tolist(), unusual, strict=False):
            is_long = nats > least and (end - start) * seconds >= _LEAST_SECONDS
            if is_long and _usually_heard(counts, source == number, start, end) > least:
                found.append(Silence((str(names[number]),), start, end, nats))
    return _together(sorted(found, key=lambda each: (each.start, each.sources)), counts)


def _unusual(lengths: np.ndarray, whole: float, heard: int) -> list[float]:
    """In nats, those of a source's longest gaps that stand apart from the rest."""
    for count in range(len(lengths) - 1, 0, -1):
        mean = (whole - lengths[:count].sum()) / heard
        is_steady = mean > 0 and lengths[count] <= _IRREGULAR * mean * math.log(heard)
        if is_steady and lengths[count - 1] >= _LONGER * lengths[count]:
            return list(lengths[:count] / mean)
    return []


def _usually_heard(counts: Counts, types: np.ndarray, start: int, end: int) -> float:
    """In nats, how unlikely silence is at these hours, by the days around, if there are any."""
    day, length = max(round(DAY / counts.bucket_seconds), 1), end - start
    others = [
        at
        for at in start + day * np.arange(-_DAYS_AROUND, _DAYS_AROUND + 1)
        if abs(at - start) >= length and 0 <= at <= counts.n_buckets - length
    ]
    if not others:
        return math.inf
    heard = np.median(
        [
            np.count_nonzero(counts.matrix[at : at + length] @ types.astype(np.int32))
            for at in others
        ]
    )
    return float(-length * math.log1p(-heard / (length + 1)))


def _together(silences: list[Silence], counts: Counts) -> list[Silence]:
    joined: list[Silence] = []
    for each in silences:
        # A silence's edges are known only to within the source's ordinary gaps.
        blur = REACH / counts.bucket_seconds + 3 * (each.end - each.start) / each.nats
        for number, other in enumerate(joined):
            if each.start - other.start <= blur and abs(each.end - other.end) <= blur:
                sources, end = other.sources + each.sources, max(each.end, other.end)
                joined[number] = Silence(sources, other.start, end, other.nats + each.nats)
                break
        else:
            joined.append(each)
    return joined


@kernel
def longest_gaps(
    indptr: np.ndarray, types: np.ndarray, source: np.ndarray, sources: int, clock: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each source: how many buckets hold it, the first, and its longest gaps by the `clock`.

    A gap is (start, end), and the time after the source's last message is one. A type whose
    `source` is -1 does not count.
    """
    heard, first = np.zeros(sources, np.int64), np.zeros(sources, np.int64)
    after = np.zeros(sources, np.int64)
    gaps = np.zeros((sources, _KEPT_GAPS, 2), np.int64)
    shortest = np.zeros(sources)
    buckets = len(indptr) - 1
    for bucket in range(buckets + 1):
        last = bucket == buckets
        for cell in range(0 if last else indptr[bucket], sources if last else indptr[bucket + 1]):
            one = cell if last else source[types[cell]]
            if one < 0 or after[one] > bucket:
                continue
            length = clock[bucket] - clock[after[one]]
            if not heard[one]:
                first[one] = bucket
            elif length > shortest[one]:
                place = _KEPT_GAPS - 1
                while (
                    place
                    and length > clock[gaps[one, place - 1, 1]] - clock[gaps[one, place - 1, 0]]
                ):
                    gaps[one, place, 0], gaps[one, place, 1] = (
                        gaps[one, place - 1, 0],
                        gaps[one, place - 1, 1],
                    )
                    place -= 1
                gaps[one, place, 0], gaps[one, place, 1] = after[one], bucket
                shortest[one] = clock[gaps[one, -1, 1]] - clock[gaps[one, -1, 0]]
            heard[one] += not last
            after[one] = bucket + 1
    return heard, first, gaps
