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
from .usual import Usual

_CRITICAL = 2  # syslog's severity
_CRITICAL_NATS = 8.0  # so that one such line is enough, if its source has never logged it
_STATE_NATS = 2.0  # for a burst that says in so many words that something is down
_MINUTE = 60.0
_MARGIN_NATS = 4.0  # beyond what pays for choosing the source and the minute
# An hour of log cannot show that trouble is rare, but it is known to be, unless this log has some
# in a fifth of its minutes. So its templates are credited with days of silence.
_CREDIT_SECONDS, _USUAL_TROUBLE = 2 * DAY, 0.2
_LEAST_PLACES = 5  # where a template has burst, each at its own time, for it to be a kind of fault


def is_troubled(lines: pd.DataFrame, echo: np.ndarray | bool = False) -> np.ndarray:
    """By severity, or by words where the severity does not call the line harmless.

    What is mostly an `echo` of outages is no trouble by itself, unless it is a cause.
    """
    template, names = pd.factorize(lines["template"])
    readings = [read_state(name) for name in names]
    state = np.array([each.state for each in readings], object)[template]
    cause = np.array([each.cause in ("crash", "boot", "removal") for each in readings], bool)[
        template
    ]
    severity = lines["severity"].to_numpy()
    graded = ((severity <= WARNING) | lines["alarm"].to_numpy()) & (state != "good")
    worded = (state == "bad") | ((state == "trouble") & (severity == NO_SEVERITY))
    return cause | ((graded | worded) & ~np.asarray(echo))


def find_bursts(troubled: pd.DataFrame, lines: pd.DataFrame, usual: Usual) -> pd.DataFrame:
    """The `burst` of each of the `troubled` lines that is in one, and whether that is `travelling`.

    A burst needs more evidence than chance would give anywhere in the log. It is travelling if it
    is of a kind that turns up in many places, which no model of places can learn.
    """
    if troubled.empty:
        return pd.DataFrame({"burst": np.zeros(0, int), "travelling": np.zeros(0, bool)})
    ordered = troubled.sort_values("source", kind="stable")
    burst = (~(ordered.groupby("source")["seconds"].diff() <= REACH)).cumsum()
    ordered = ordered.assign(burst=burst, minute=ordered["seconds"] // _MINUTE)
    least = math.log(usual.source_minutes) + _MARGIN_NATS
    evidence = _evidence(ordered, lines, usual)
    found = ordered[burst.map(evidence) > least]
    travels = (
        found["template"].isin(_travelling(found, usual)).groupby(found["burst"]).transform("mean")
    )
    return found[["burst"]].assign(travelling=travels > 0.5).sort_index()


def _evidence(bursts: pd.DataFrame, lines: pd.DataFrame, usual: Usual) -> pd.Series:
    """In nats, against each template coming by itself. Copies within a minute count once."""
    busy = lines[is_troubled(lines)]
    is_rare = (busy["seconds"] // _MINUTE).nunique() < _USUAL_TROUBLE * (usual.span / _MINUTE + 1)
    minutes = (usual.span + _CREDIT_SECONDS * is_rare) / _MINUTE + 1
    cells = bursts.groupby(["burst", "source", "template"], as_index=False)
    cells = cells.agg(n=("minute", "nunique"), severity=("severity", "min")).merge(usual.table)
    anywhere = cells["template"].map(usual.table.groupby("template")["minutes"].sum())
    # What the template does elsewhere, and on this source at other times.
    otherwise = np.maximum(
        (anywhere - cells["n"] + 1) / usual.sources, cells["minutes"] - cells["n"]
    )
    spans = bursts.groupby("burst")["minute"]
    expected = otherwise / minutes * cells["burst"].map(spans.max() - spans.min() + 1)
    nats = expected - cells["n"] * np.log(expected) + gammaln(cells["n"] + 1)
    is_news = (cells["severity"] <= _CRITICAL) & (cells["minutes"] == cells["n"])
    nats = nats.where(cells["n"] > expected, 0) + _CRITICAL_NATS * is_news
    # Any of the troubled templates would have been as surprising: each further one is paid for.
    naming = math.log(busy["template"].nunique() + 1)
    says_so = pd.Series([read_state(each).state == "bad" for each in cells["template"]])
    credit = _STATE_NATS * says_so.groupby(cells["burst"]).any()
    return (nats - naming).clip(lower=0).groupby(cells["burst"]).sum() + naming + credit


def _travelling(bursts: pd.DataFrame, usual: Usual) -> list[str]:
    """Bursts on one source, or that begin together, are one place.

    A template that mostly comes outside any burst is chatter, and bursts here and there by chance.
    """
    starts = bursts.groupby("burst")["seconds"].transform("min")
    seen = bursts.assign(start=starts).drop_duplicates(["template", "burst"]).sort_values("start")
    found, times = [], usual.table.groupby("template")["times"].sum()
    for template, some in seen.groupby("template"):
        if some["source"].nunique() >= _LEAST_PLACES and 2 * len(some) >= times[template]:
            source = pd.factorize(some["source"])[0]
            time = (~(some["start"].diff() <= 2 * MOMENT)).cumsum().to_numpy() - 1
            met = sparse.csr_array((np.ones(len(some)), (source, time)))
            if connected_components(met @ met.T)[0] >= _LEAST_PLACES:
                found.append(str(template))
    return found
