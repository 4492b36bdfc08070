"""A small simulated network whose first day is learned, and whose second is still to come."""

from dataclasses import dataclass

import pandas as pd

from cdlda_pipeline.simulate import simulate_network
from cdlda_pipeline.store import Home
from tests.pipeline.homes import refit

KINDS = ["cable_pulled", "daemon_crash", "port_shut"]


@dataclass(frozen=True)
class Site:
    """`lines` has the `second` and `text` of what is to come, and `faults` the truth about it."""

    home: Home
    lines: pd.DataFrame
    faults: pd.DataFrame

    @property
    def log(self):
        return self.home.path.parent / "logs" / "network.log"

    def between(self, first, end):
        return self.lines["text"][self.lines["second"].between(first, end, inclusive="left")]


def learned_site(folder):
    network = simulate_network("linux", routers=8, days=2, faults=12, kinds=KINDS)
    network.write(folder / "all")
    texts = [line for path in sorted(folder.glob("all/*")) for line in path.open()]
    times = pd.to_datetime([text.split()[0].partition(">")[2] for text in texts], utc=True)
    lines = pd.DataFrame({"second": times.as_unit("ms").asi8 / 1000, "text": texts})
    faults = network.faults.assign(
        first=network.faults["start"].map(pd.Timestamp.timestamp),
        repaired=network.faults["earliest_end"].map(pd.Timestamp.timestamp),
        last=network.faults["latest_end"].map(pd.Timestamp.timestamp),
    )
    cut = faults["first"].iloc[7] - 600
    site = Site(Home(folder / "home"), lines[lines["second"] >= cut], faults[7:])
    site.log.parent.mkdir()
    site.log.write_text("".join(lines["text"][lines["second"] < cut]))
    refit(site.home, site.log.parent)
    return site
