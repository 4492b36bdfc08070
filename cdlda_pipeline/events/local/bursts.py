"""Trouble that no line clears, such as a crash or a stack trace: a burst on one source."""

import math

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import gammaln

from ...conditions.opposites import WARNING
from ...conditions.pairing import NO_SEVERITY
from ...conditions.spans import DAY, MOMENT, REACH
from ...conditions.states import read_state

_CRITICAL = 2  # syslog's severity
_MINUTE = 60.0
_MARGIN_NATS = 4.0  # beyond what pays for choosing the source and the minute
# An hour of log cannot show that trouble is rare, but it is known to be, unless this log has some
# in a fifth of its minutes. So its templates are credited with days of silence.
_CREDIT_SECONDS, _USUAL_TROUBLE = 2 * DAY, 0.2
_LEAST_PLACES = 5  # where a template has burst, each at its own time, for it to be a kind of fault
# What a source does this many separate times, and on every other day at least, is its habit.
_HABIT_TIMES, _HABIT_SECONDS = 20, 2 * DAY


def is_habit(lines: pd.DataFrame, span: float) -> np.ndarray:
    """Whether each line's source keeps logging its template. `span` is the log's length."""
    kind = lines.groupby(["source", "template"], sort=False).ngroup()
    times = (~(lines["seconds"].groupby(kind).diff() <= REACH)).groupby(kind).transform("sum")
    return (times >= max(_HABIT_TIMES, span / _HABIT_SECONDS)).to_numpy()


def is_troubled(lines: pd.DataFrame) -> np.ndarray:
    """By severity, or by words where the severity does not call the line harmless."""
    template, names = pd.factorize(lines["template"])
    readings = [read_state(name) for name in names]
    grave, worded, good = (
        np.array(flags, bool)[template]
        for flags in (
            [
                each.state == "bad" or each.cause in ("crash", "boot", "removal")
                for each in readings
            ],
            [each.troubled for each in readings],
            [each.state == "good" for each in readings],
        )
    )
    severity = lines["severity"].to_numpy()
    by_severity = (
        (severity <= WARNING) | lines["alarm"].to_numpy() | (worded & (severity == NO_SEVERITY))
    )
    return grave | (by_severity & ~good)


def find_bursts(
    troubled: pd.DataFrame, lines: pd.DataFrame, span: float, sources: int
) -> pd.DataFrame:
    """The `burst` of each of the `troubled` lines that is in one, and whether that is `travelling`.

    A burst needs more evidence than chance would give anywhere in the log. It is travelling if it
    is of a kind that turns up in many places, which no model of places can learn.
    """
    if troubled.empty:
        return pd.DataFrame({"burst": np.zeros(0, int), "travelling": np.zeros(0, bool)})
    ordered = troubled.sort_values("source", kind="stable")
    burst = (~(ordered.groupby("source")["seconds"].diff() <= REACH)).cumsum()
    ordered = ordered.assign(burst=burst, minute=ordered["seconds"] // _MINUTE)
    least = math.log(max(span / _MINUTE, 1) * sources) + _MARGIN_NATS
    evidence = _evidence(ordered, lines, span, sources)
    found = ordered[burst.map(evidence) > least]
    travels = found["template"].isin(_travelling(found)).groupby(found["burst"]).transform("mean")
    return found[["burst"]].assign(travelling=travels > 0.5).sort_index()


def _evidence(bursts: pd.DataFrame, lines: pd.DataFrame, span: float, sources: int) -> pd.Series:
    """In nats, against each template coming by itself. Copies within a minute count once."""
    busy = is_troubled(lines)
    busy_share = (lines["seconds"][busy] // _MINUTE).nunique() / (span / _MINUTE + 1)
    minutes = (span + (_CREDIT_SECONDS if busy_share < _USUAL_TROUBLE else 0)) / _MINUTE + 1
    heard = lines[lines["template"].isin(set(bursts["template"]))]
    heard = heard.assign(minute=heard["seconds"] // _MINUTE)
    heard = heard.drop_duplicates(["source", "template", "minute"])
    keys = ["burst", "source", "template"]
    cells = (
        bursts.groupby(keys)
        .agg(n=("minute", "nunique"), severity=("severity", "min"))
        .reset_index()
    )
    by_type = heard.groupby(["source", "template"]).size().rename("here")
    by_template = heard.groupby("template").agg(
        anywhere=("minute", "size"), places=("source", "nunique")
    )
    cells = cells.join(by_type, on=["source", "template"]).join(by_template, on="template")
    # What the template does elsewhere, and on this source at other times.
    usual = (cells["anywhere"] - cells["n"] + 1) / sources
    usual = np.maximum(usual, cells["here"] - cells["n"])
    length = bursts.groupby("burst")["minute"].agg(np.ptp) + 1
    expected = usual / minutes * cells["burst"].map(length)
    nats = expected - cells["n"] * np.log(expected) + gammaln(cells["n"] + 1)
    nats = nats.where(cells["n"] > expected, 0) + 2 * _MARGIN_NATS * (
        cells["severity"] <= _CRITICAL
    )
    # Any of the troubled templates would have been as surprising: each further one is paid for.
    naming = math.log(lines["template"][busy].nunique() + 1)
    return (nats - naming).clip(lower=0).groupby(cells["burst"]).sum() + naming


def _travelling(bursts: pd.DataFrame) -> list[str]:
    """Bursts on one source, or that begin together, are one place."""
    starts = bursts.groupby("burst")["seconds"].transform("min")
    seen = bursts.assign(start=starts).drop_duplicates(["template", "burst"]).sort_values("start")
    found = []
    for template, some in seen.groupby("template"):
        if some["source"].nunique() >= _LEAST_PLACES:
            source = pd.factorize(some["source"])[0]
            time = (~(some["start"].diff() <= 2 * MOMENT)).cumsum().to_numpy() - 1
            met = sparse.csr_array((np.ones(len(some)), (source, time)))
            if connected_components(met @ met.T)[0] >= _LEAST_PLACES:
                found.append(str(template))
    return found
