"""Small logs whose right answer can be read off."""

import numpy as np
import pandas as pd
from scipy import sparse

from cdlda_pipeline.counts import Counts

START = pd.Timestamp("2025-03-03", tz="UTC")
COLUMNS = ["timestamp", "source", "template", "severity"]


def at(minute):
    return START + pd.Timedelta(minutes=minute)


def lines(minutes, sources, templates, severity=5, copies=1):
    """Each template on each source in each of these minutes."""
    rows = [(at(m), s, t, severity) for m in minutes for s in sources for t in templates]
    return pd.DataFrame(rows * copies, columns=COLUMNS)


def chatter(minutes, per_minute=5.0, sources=8, seed=0):
    random = np.random.default_rng(seed)
    n = int(minutes * per_minute)
    return pd.DataFrame(
        {
            "timestamp": START + pd.to_timedelta(random.uniform(0, minutes, n), unit="min"),
            "source": [f"r{i}" for i in random.integers(sources, size=n)],
            "template": random.choice(["user logged in", "lease given", "clock in step"], n),
            "severity": 6,
        }
    )


def counts_of(dense, sources=None):
    """Counts from an array of minutes by types."""
    n = dense.shape[1]
    types = pd.DataFrame(
        {
            "source": sources or [f"r{i % 3}" for i in range(n)],
            "template": [f"t{i}" for i in range(n)],
            "severity": -1,
        }
    )
    return Counts(int(START.timestamp()), 60, sparse.csr_array(dense.astype(np.int32)), types)


def incidents(result):
    """(first minute, end minute, top source) of each incident."""
    rows = result.event_occurrences.query("role == 'incident'").itertuples()
    minute = pd.Timedelta(minutes=1)
    return [((r.start - START) // minute, (r.end - START) // minute, r.top_source) for r in rows]
