"""The adaptive method's events: occurrences by rate, phases joined, and roles."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..changepoints.evidence import UNSEEN, weigh
from ..counts import Counts
from ..settings import Settings
from ..topics import Model
from ..topics.background import Background
from .findings import Event, Occurrence, Signature, pool
from .leftovers import leftover_signatures
from .meaning import read_meaning
from .phases import join_phases
from .roles import role_of
from .tracking import Tracks, track

_MARGIN_NATS = 10.0
_JOINING_NATS = 5.0  # for a type to join a signature that has its source


def least_nats(counts: Counts, settings: Settings) -> float:
    """The evidence that an occurrence needs. Its first term pays for choosing the time."""
    return (math.log(counts.n_buckets) + _MARGIN_NATS) / math.sqrt(settings.sensitivity)


def adaptive_events(
    counts: Counts, background: Background, model: Model, settings: Settings
) -> list[Event]:
    """Track the model's signatures, and those of any bursts that it leaves unexplained."""
    least = least_nats(counts, settings)
    signatures = (
        _without_chatter(model, background) if settings.model.engine else _rows(model.signatures)
    )
    tracks = track(counts, background, signatures, least)
    if not isinstance(settings.model.k, int):
        signatures += leftover_signatures(counts, background, tracks.claimed, least)
        tracks = track(counts, background, signatures, least)
    unclaimed = counts.matrix.sum(axis=0) - tracks.claimed.sum(axis=0)
    rates = np.minimum(background.rates, (unclaimed.clip(0) + UNSEEN) / counts.n_buckets * 2)
    background = replace(background, rates=rates)
    signatures = [
        _complete(each, counts, background, tracks) for each in tracks.occurrences if each
    ]
    tracks = track(counts, background, signatures, least)
    meaning = read_meaning(counts.types)
    by_role = defaultdict(list)
    for occurrences in tracks.occurrences:
        if occurrences and _stands_out(occurrences, counts, background, least):
            by_role[role_of(occurrences, counts, meaning)].append(occurrences)
    events = []
    for role, topics in by_role.items():
        for occurrences in (
            join_phases(topics, meaning, counts.bucket_seconds) if role == "incident" else topics
        ):
            signature = pool(occurrences)
            final = role_of(occurrences, counts, meaning) if role == "incident" else role
            events.append(
                Event(final, signature.types, signature.probabilities, tuple(occurrences))
            )
    return events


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
    unclaimed = (logged.sum(axis=0) - tracks.claimed[buckets].sum(axis=0)).clip(0).round()
    _, surprises, named = weigh(unclaimed, expected, background.noise)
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
    return Signature.of(types, np.concatenate([messages[kept], (unclaimed - expected)[joins]]))


def _stands_out(
    occurrences: Sequence[Occurrence], counts: Counts, background: Background, least: float
) -> bool:
    """A signature fits the noise that it was made from; so charge for its types and its times."""
    signature = pool(occurrences)
    expected = background.rates[signature.types] * _exposure(occurrences, background)
    messages = signature.probabilities * sum(each.messages.sum() for each in occurrences)
    evidence = weigh(messages + expected, expected, background.noise.of(signature.types))[0]
    repeats = (len(occurrences) - 1) * math.log(counts.n_buckets / len(occurrences))
    return evidence > least + repeats / 2
