"""Faults as devices log them, in rows of (second, source, text), and what is made of those."""

import numpy as np
import pandas as pd

from cdlda_pipeline import Settings, find_events
from cdlda_pipeline.conditions.pairing import find_conditions
from cdlda_pipeline.templates import add_templates
from tests.networks import START

HOUR = 3600
CHATTER = (
    "sshd[{n}]: Accepted publickey for backup from 198.51.100.{host} port {n}",
    "chronyd[{n}]: Selected source 203.0.113.{host}",
    "snmpd[{n}]: Connection from UDP: [198.51.100.{host}]:{n}",
)


def port(source, name, down, up=None):
    """A port's link and its line protocol, in the words of IOS."""
    texts = ("%LINK-3-UPDOWN: Interface", "%LINEPROTO-5-UPDOWN: Line protocol on Interface")
    return [
        (second + lag / 10, source, f"{text} {name}, changed state to {state}")
        for second, state in ((down, "down"), (up, "up"))
        for lag, text in enumerate(texts)
        if second is not None
    ]


def session(source, neighbour, down, up=None):
    return [
        (second, source, f"%BGP-5-ADJCHANGE: neighbor {neighbour} {state}")
        for second, state in ((down, "Down Interface flap"), (up, "Up"))
        if second is not None
    ]


def link(one, other, number, down, up=None, ends=(0, 1)):
    """Link `number` has that port at both ends, and a /31 with a BGP session over it."""
    return [
        row
        for end in ends
        for source in [(one, other)[end]]
        for row in port(source, f"GigabitEthernet0/{number}", down + end / 2, up and up + end / 2)
        + session(source, f"10.0.{number}.{1 - end}", down + 1, up and up + 5)
    ]


def chatter(sources, hours, per_hour=20, seed=0):
    random = np.random.default_rng(seed)
    return [
        (second, source, CHATTER[n % len(CHATTER)].format(n=n, host=n % 200 + 1))
        for source in sources
        for second, n in zip(
            random.uniform(0, hours * HOUR, hours * per_hour),
            random.integers(1024, 60000, hours * per_hour),
            strict=True,
        )
    ]


def time_of(second):
    return START + pd.Timedelta(seconds=second)


def second_of(time):
    return (time - START).total_seconds()


def frame(rows, **columns):
    """Rows with equal times stay in the order in which they are given."""
    table = pd.DataFrame(rows, columns=["second", "source", "text"]).assign(**columns)
    micros = pd.to_timedelta((table.pop("second") * 1e6).round().astype("int64"), unit="us")
    table = table.assign(timestamp=START + micros)
    return table.sort_values("timestamp", kind="stable", ignore_index=True)


def templated(rows, **columns):
    return add_templates(frame(rows, **{"kind": "syslog", "count": 1} | columns), Settings())


def conditions_of(rows, **columns):
    messages = templated(rows, **columns)
    return find_conditions(messages, list(messages["source"].unique()))


def spans(conditions):
    """(source, object, start, end) in whole seconds. The end of an open one is None."""
    table, zero = conditions.table, START.timestamp()
    return sorted(
        (r.source, r.object, int(r.start - zero), None if np.isnan(r.end) else int(r.end - zero))
        for r in table.itertuples()
    )


def analyse(rows, **settings):
    return find_events(frame(rows), Settings(**settings))


def incidents(result):
    return result.event_occurrences.query("role == 'incident'").reset_index(drop=True)
