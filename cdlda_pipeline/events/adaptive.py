"""The adaptive method's events: occurrences by rate, phases joined, and roles."""

import math

import numpy as np
from scipy import sparse

from ..counts import Counts
from ..settings import Settings
from ..topics import Model
from ..topics.background import Background
from .findings import Event, Signature
from .meaning import read_meaning
from .phases import join_phases
from .roles import is_coincidence, is_drift, network_habits, role_of
from .search import Search
from .significance import significant
from .swings import find_swings

_MARGIN_NATS = 10.0  # beyond what pays for choosing the time
_TRACE_SHARE = 1e-3  # of a signature's largest type, below which another engine has only noise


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
    search = Search(counts, background, signatures, least)
    if not isinstance(settings.model.k, int):  # a fixed K asks for the model's events alone
        search.add_leftovers()
        search.add_nested()
    search.refine()
    events, faults = [Event.of("routine", runs) for runs in search.jobs], []
    topics = significant(search.topics, counts, search.background, least)
    habits = network_habits(counts)
    for occurrences, swing in zip(
        topics, find_swings(topics, counts, search.background), strict=True
    ):
        # Roles come before joining too, so that a fault takes in no job that ran beside it.
        drifts = is_drift(occurrences, counts, search.background)
        is_chatter = drifts or is_coincidence(occurrences, search.background, meaning, habits)
        role = "background" if is_chatter else role_of(occurrences, counts, meaning)
        if swing and role != "routine":
            events.append(Event.of("background", swing.usual))
            if swing.surges:
                faults.append(swing.surges)
        elif role == "incident":
            faults.append(occurrences)
        else:
            events.append(Event.of(role, occurrences))
    joined = join_phases(faults, counts, meaning)
    return events + [Event.of(role_of(each, counts, meaning), each) for each in joined]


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
        signature[signature < np.maximum(held * chatter, _TRACE_SHARE * signature.max())] = 0
    return _rows(sparse.csr_array(signatures))
