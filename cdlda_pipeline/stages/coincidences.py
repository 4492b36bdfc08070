"""A login writes six lines, and three logins in a minute are still only three.

A fit sees such clumps all day long, and calls them background. A short stretch sees one, and
would count each of its templates as evidence of its own.
"""

from dataclasses import replace

import pandas as pd

from ..changepoints.evidence import surprise
from ..counts import Counts
from ..events import Findings
from ..events.adaptive import least_nats
from ..events.meaning import read_meaning
from ..settings import Settings

_TYPE = ["source", "template"]
_MOSTLY = 0.9  # of a burst's messages are the usual chatter, for it to be doubted


def without_coincidences(
    findings: Findings,
    counts: Counts,
    background: pd.DataFrame,
    novel: pd.Series,
    settings: Settings,
) -> Findings:
    """Drop the occurrences of `novel` events that are chatter, and weak in each template."""
    found = findings.occurrences
    doubted = found[found["event_id"].isin(novel) & (found["role"] == "incident")]
    if doubted.empty:
        return findings
    meaning = read_meaning(counts.types)
    harmless = counts.types[~meaning.trouble & ~meaning.severe]
    cells = doubted.merge(findings.signatures).merge(harmless[_TYPE]).merge(background, on=_TYPE)
    minutes = (cells["end"] - cells["start"]).dt.total_seconds() / 60
    cells = cells.assign(usual=cells["rate_per_minute"] * minutes)
    cells["logged"] = cells["usual"] + cells["probability"] * cells["messages"]
    templates = cells.groupby(["occurrence_id", "template"]).agg(
        {"logged": "sum", "usual": "sum", "dispersion": "mean", "probability": "sum"}
    )
    templates["nats"] = [
        surprise(t.logged, t.usual, t.dispersion, 0.0) for t in templates.itertuples()
    ]
    each = templates.groupby("occurrence_id").agg({"nats": "max", "probability": "sum"})
    weak = each.index[
        (each["probability"] > _MOSTLY) & (each["nats"] < least_nats(counts, settings))
    ]
    sources = findings.occurrence_sources
    kept = found[~found["occurrence_id"].isin(weak)]
    gone = {*doubted["event_id"]} - {*kept["event_id"]}
    return replace(
        findings,
        events=findings.events[~findings.events["event_id"].isin(gone)],
        occurrences=kept,
        occurrence_sources=sources[~sources["occurrence_id"].isin(weak)],
    )
