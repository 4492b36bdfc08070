"""Recognize stored events in fresh logs, without fitting anything."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..changepoints.evidence import UNSEEN
from ..changepoints.noise import measure_noise, slow_level
from ..counts import Counts
from ..settings import Settings
from ..topics.background import Background
from .adaptive import least_nats
from .findings import Event, Findings, Signature
from .identity import signature_overlaps
from .leftovers import burst_signatures
from .meaning import read_meaning
from .phases import join_phases
from .remainder import unclaimed
from .roles import is_coincidence, network_habits, role_of
from .tables import tabulate
from .tracking import track

_TYPE = ["source", "template"]
_HISTORY_BUCKETS = 10_000  # how much the stored rates weigh beside the fresh counts
_CHATTER_OVERLAP = 0.6  # with the background, from which on an event is the steady chatter
_STEADY_FACTOR = 3  # times its stored rate, and as many messages more, that a steady type may log


def recognize(
    counts: Counts,
    signatures: pd.DataFrame,
    roles: pd.DataFrame,
    background: pd.DataFrame,
    settings: Settings,
) -> Findings:
    """Find the stored events' occurrences, and the bursts that none of them explains.

    The arguments are a fit's `signatures`, `events` and `background`. Stored events keep their
    `event_id`, `role` and `label`; the bursts become events with higher ids.
    """
    # The steady chatter is in `background`; as a signature it would claim every small rise.
    chatter = background.assign(
        event_id=0, probability=background["rate_per_minute"] / background["rate_per_minute"].sum()
    )
    likeness = signature_overlaps(signatures, chatter).max(axis=1)
    steady = roles["event_id"][
        (roles["role"] == "background") & (roles["event_id"].map(likeness) > _CHATTER_OVERLAP)
    ]
    signatures = signatures[~signatures["event_id"].isin(steady)]
    counts = _with_types(counts, pd.concat([background[_TYPE], signatures[_TYPE]]))
    usual, least = _stored_background(counts, background), least_nats(counts, settings)
    columns = signatures.merge(counts.types.reset_index(names="column"), on=_TYPE)
    known = {
        int(number): Signature.of(rows["column"].to_numpy(), rows["probability"].to_numpy())
        for number, rows in columns.groupby("event_id")
    }
    claimed = track(counts, usual, list(known.values()), least).claimed
    novel = burst_signatures(unclaimed(counts, claimed), usual, least, _HISTORY_BUCKETS)
    found = track(counts, usual, [*known.values(), *novel], least).occurrences
    stored, meaning = roles.set_index("event_id"), read_meaning(counts.types)
    events = {
        number: Event(
            stored.at[number, "role"], signature.types, signature.probabilities, tuple(each)
        )
        for (number, signature), each in zip(known.items(), found, strict=False)
        if each
    }
    habits = network_habits(counts, _habitual_templates(background))
    fresh = [each for each in found[len(known) :] if each]
    news = [each for each in fresh if not is_coincidence(each, usual, meaning, habits)]
    bursts = join_phases(news, counts, meaning)
    for number, each in enumerate(bursts, max(stored.index, default=0) + 1):
        events[number] = Event.of(role_of(each, counts, meaning), each)
    unexplained = round(sum(each.size for burst in bursts for each in burst))
    findings = tabulate(counts, events, usual, unexplained)
    labels = findings.events["event_id"].map(stored["label"]).fillna(findings.events["label"])
    return replace(findings, events=findings.events.assign(label=labels.astype(str)))


def _habitual_templates(background: pd.DataFrame) -> set[str]:
    """A table that an earlier release made names none."""
    return set(background["template"][background["is_habit"]] if "is_habit" in background else ())


def _with_types(counts: Counts, types: pd.DataFrame) -> Counts:
    """Add empty columns for the types that these logs lack."""
    added = pd.concat([counts.types, types.assign(severity=-1)]).drop_duplicates(_TYPE)
    matrix = counts.matrix
    wider = sparse.csr_array(
        (matrix.data, matrix.indices, matrix.indptr), (counts.n_buckets, len(added))
    )
    return replace(counts, matrix=wider, types=added.reset_index(drop=True))


def _stored_background(counts: Counts, background: pd.DataFrame) -> Background:
    stored, noise = counts.types.merge(background, on=_TYPE, how="left"), measure_noise(counts)
    rates = (
        (stored["rate_per_minute"] * counts.bucket_seconds / 60)
        .fillna(UNSEEN / _HISTORY_BUCKETS)
        .to_numpy()
    )
    # Most types are not part of any fault, so the median one tells the time of day's level.
    totals = counts.per_type
    steady = totals <= _STEADY_FACTOR * (rates * counts.n_buckets + 1)
    volume = counts.matrix @ steady.astype(float)
    level = slow_level(volume, np.ones(counts.n_buckets), counts.bucket_seconds)
    scale = max(volume.mean() / max(rates[steady].sum(), 1e-9), 1.0)
    dispersion = stored["dispersion"].fillna(background["dispersion"].min()).fillna(1.0).to_numpy()
    own = np.zeros(len(stored)) if noise.company is None else noise.company
    company = np.fmax(own, np.asarray(stored.get("company", 0.0)))
    noise = replace(
        noise, dispersion=dispersion, type_cost=noise.type_cost - own + company, company=company
    )
    return Background(rates * scale, level, noise)
