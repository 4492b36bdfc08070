"""The adaptive method's events: occurrences by rate, phases joined, and roles."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..changepoints.evidence import UNSEEN, surprise, weigh
from ..counts import Counts
from ..settings import Settings
from ..topics import Model
from ..topics.background import Background
from ..topics.growth import SAME_EVENT
from .clock import follows_clock
from .findings import Event, Occurrence, Signature, pool
from .leftovers import (
    MANY_SOURCES,
    burst_signatures,
    clock_signatures,
    distinct,
    trouble_signatures,
    unclaimed,
)
from .meaning import read_meaning
from .phases import join_phases
from .roles import role_of
from .tracking import Tracks, track

_MARGIN_NATS = 10.0
_JOB_SHARE = 0.5
_SEARCHES = 2
_JOINING_NATS = 5.0  # for a type to join a signature that has its source


def least_nats(counts: Counts, settings: Settings) -> float:
    """The evidence that an occurrence needs. Its first term pays for choosing the time."""
    return (math.log(counts.n_buckets) + _MARGIN_NATS) / math.sqrt(settings.sensitivity)


def adaptive_events(
    counts: Counts, background: Background, model: Model, settings: Settings
) -> list[Event]:
    """Track the model's signatures, and those of any bursts that it leaves unexplained."""
    least, meaning = least_nats(counts, settings), read_meaning(counts.types)
    signatures = (
        _without_chatter(model, background) if settings.model.engine else _rows(model.signatures)
    )
    bars = np.full(len(signatures), least)
    tracks = track(counts, background, signatures, bars)
    # With a fixed K, the model's events are all that is asked for.
    for search in range(0 if isinstance(settings.model.k, int) else _SEARCHES):
        rest = unclaimed(counts, tracks.claimed)
        jobs = [] if search else _jobs(counts, rest, background, least)
        bursts = burst_signatures(rest, background, least)
        troubles, background = trouble_signatures(rest, background, meaning, least)
        del rest
        candidates = [
            *(
                (s, bar)
                for s, bar, each in zip(signatures, bars, tracks.occurrences, strict=True)
                if each
            ),
            *((signature, least) for signature in distinct(bursts, troubles)),
        ]
        # What was seen of a job before the clock showed it is no event of its own.
        candidates = [
            (s, bar) for s, bar in candidates if all(s.overlap(job) < SAME_EVENT for job in jobs)
        ]
        candidates += [(job, _JOB_SHARE * least) for job in jobs]
        signatures, bars = [s for s, _ in candidates], np.array([bar for _, bar in candidates])
        tracks = track(counts, background, signatures, bars)
        if not bursts and not troubles:
            break
    # What events took was no chatter; but they take some of it, so the estimate stays generous.
    left = (counts.matrix.sum(axis=0) - tracks.claimed.sum(axis=0)).clip(0) + UNSEEN
    background = replace(
        background, rates=np.minimum(background.rates, 2 * left / counts.n_buckets)
    )
    signatures = [
        _complete(each, counts, background, tracks) for each in tracks.occurrences if each
    ]
    bars = bars[[bool(each) for each in tracks.occurrences]]
    found = track(counts, background, signatures, bars).occurrences
    events, faults = [], []
    for occurrences, is_job in zip(found, bars < least, strict=True):
        if occurrences and (is_job or _stands_out(occurrences, counts, background, least)):
            role = "routine" if is_job else role_of(occurrences, counts, meaning)
            if role == "incident":
                faults.append(occurrences)
            else:
                events.append(Event.of(role, occurrences))
    joined = join_phases(faults, counts, meaning)
    return events + [Event.of(role_of(each, counts, meaning), each) for each in joined]


def _jobs(counts: Counts, rest: Counts, background: Background, least: float) -> list[Signature]:
    """The clock says where to look for a job, so each of its runs needs less evidence."""
    candidates = clock_signatures(rest, background, least)
    found = track(counts, background, candidates, _JOB_SHARE * least).occurrences
    return [job for job, runs in zip(candidates, found, strict=True) if follows_clock(runs, counts)]


def _rows(matrix: sparse.csr_array) -> list[Signature]:
    rows = (matrix[[event]] for event in range(matrix.shape[0]))
    return [Signature.of(row.indices, row.data) for row in rows if row.nnz]


def _without_chatter(model: Model, background: Background) -> list[Signature]:
    """Other engines know no background topic: take from each signature the chatter it holds."""
    chatter = background.rates / background.rates.sum()
    signatures = model.signatures.toarray()
    for signature in signatures:
        held = np.quantile(signature / chatter, 0.5, weights=chatter, method="inverted_cdf")
        signature -= held * chatter
        signature[signature < np.maximum(held * chatter, 1e-3 * signature.max())] = 0
    return _rows(sparse.csr_array(signatures))


def _exposure(occurrences: Sequence[Occurrence], background: Background) -> float:
    return sum(background.level[each.start : each.end].sum() for each in occurrences)


def _complete(
    occurrences: Sequence[Occurrence], counts: Counts, background: Background, tracks: Tracks
) -> Signature:
    """Re-estimate a signature from exact spans, with the types too weak for one episode to show."""
    buckets = np.concatenate([np.arange(each.start, each.end) for each in occurrences])
    logged = counts.matrix[buckets]
    expected = background.rates * _exposure(occurrences, background)
    spare = (logged.sum(axis=0) - tracks.claimed[buckets].sum(axis=0)).clip(0).round()
    _, surprises, named = weigh(spare, expected, background.noise)
    known, source = pool(occurrences), background.noise.source
    joins = named & (
        surprises
        > _JOINING_NATS + background.noise.source_cost * ~np.isin(source, source[known.types])
    )
    # What was logged in one corner of the spans only came along by chance.
    parts = np.array_split(np.arange(len(buckets)), min(len(buckets), 4))
    joins &= sum(logged[part[0] : part[-1] + 1].sum(axis=0) > 0 for part in parts) > len(parts) / 2
    messages = known.probabilities * sum(each.messages.sum() for each in occurrences)
    kept = messages > 0.5
    kept[messages.argmax()] = True
    types = np.concatenate([known.types[kept], np.flatnonzero(joins)])
    return Signature.of(types, np.concatenate([messages[kept], (spare - expected)[joins]]))


def _stands_out(
    occurrences: Sequence[Occurrence], counts: Counts, background: Background, least: float
) -> bool:
    """A signature fits the noise that it was made from; so charge for its types and its times."""
    signature = pool(occurrences)
    expected = background.rates[signature.types] * _exposure(occurrences, background)
    messages = signature.probabilities * sum(each.messages.sum() for each in occurrences)
    evidence = weigh(messages + expected, expected, background.noise.of(signature.types))[0]
    # A template from many sources at once is named once, not source by source.
    template, names = pd.factorize(counts.types["template"])
    for each in np.flatnonzero(np.bincount(template[signature.types]) >= MANY_SOURCES):
        usual = background.rates[template == each].sum() * _exposure(occurrences, background)
        excess = messages[template[signature.types] == each].sum()
        spread = background.noise.dispersion[template == each].mean()
        evidence = max(
            evidence, surprise(usual + excess, usual, spread, 0.0) - math.log(len(names))
        )
    repeats = (len(occurrences) - 1) * math.log(counts.n_buckets / len(occurrences))
    return evidence > least + repeats / 2
