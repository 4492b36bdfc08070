"""The adaptive method beside the paper's, with default settings, on planted and real faults.

    python -m benchmarks.accuracy [--parts labs planted real] [--methods adaptive paper gaps]
                                  [--data DIR] [--seeds N] [--paper-seeds N]

Four figures in a cell are F1, root, object and family. The method `gaps` cuts a lab's log wherever
it is quiet for four minutes.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.labs import LABS, cut_at_quiet_gaps, figures
from benchmarks.real_logs import cisco_resets_found, incidents_of, linux_findings, openstack_rounds
from cdlda_pipeline import Result, Settings, find_events, read_logs
from cdlda_pipeline.simulate import SCENARIOS, Score, Truth, score, simulate, simulate_network

Row = tuple[str, str]
PARTS, METHODS = ("labs", "planted", "real"), ("adaptive", "paper", "gaps")
VENDORS = ("iosxr", "junos", "huawei", "linux", "alarms", "mixed")
HPC_OUTAGE = pd.Timestamp("2005-03-17 13:00Z"), pd.Timestamp("2005-03-17 16:00Z")


def analyse(path: Path, method: str, year: int | None = None) -> tuple[pd.DataFrame, Result]:
    """From the raw files to the result. The year is the one fact that some logs lack."""
    settings = Settings.model_validate({"method": method, "input": {"year": year}})
    messages = read_logs(path, settings).messages
    return messages, find_events(messages, settings)


def labs(data: Path, method: str) -> Iterator[Row]:
    """The four figures of each recorded lab."""
    for name in LABS:
        folder = data / "router-lab" / name
        if method == "gaps":
            found = cut_at_quiet_gaps(read_logs(folder / "syslog.log").messages)
        else:
            found = analyse(folder / "syslog.log", method)[1].event_occurrences
        yield f"lab {name}: F1 root object family", figures(folder / "faults.json", found)


def vendors(method: str) -> Iterator[Row]:
    """The same, of a simulated network of each vendor."""
    for vendor in VENDORS:
        with tempfile.TemporaryDirectory() as folder:
            network = simulate_network(vendor)
            network.write(folder)
            found = analyse(Path(folder), method)[1].event_occurrences
        yield f"simulated {vendor}: F1 root object family", figures(network.faults, found)


def planted(data: Path, method: str, seeds: int) -> Iterator[Row]:
    """F1 and signature distance of each planted network; last, their mean."""

    def scored(logs: Path, truth: Truth) -> Score:
        _, result = analyse(logs, method)
        return score(truth, result.events, result.event_signatures, result.event_occurrences)

    def runs(name: str) -> Iterator[Score]:
        for seed in range(seeds):
            with tempfile.TemporaryDirectory() as folder:
                simulation = simulate(name, seed)
                simulation.write(Path(folder))
                yield scored(Path(folder), simulation.truth)

    networks = {
        f"planted/{path.parent.name}": [scored(path.parent / "logs", Truth.read(path))]
        for path in sorted(data.glob("planted/*/truth.json"))
    } | {name: list(runs(name)) for name in SCENARIOS}
    means = []
    for name, scores in networks.items():
        if not scores[0].found + scores[0].missed:
            yield name, f"{sum(each.false for each in scores)} incidents"
            continue
        means.append(np.mean([(each.f1, each.signature_tv) for each in scores], axis=0))
        yield name, "F1 {:.3f}, TV {:.3f}".format(*means[-1])
    yield "mean of those with faults", "F1 {:.3f}, TV {:.3f}".format(*np.mean(means, axis=0))


def real(data: Path, method: str) -> Iterator[Row]:
    """What can be said of each real log."""
    _, result = analyse(data / "cisco-bgp-clear" / "logs", method, 2017)
    found = cisco_resets_found(incidents_of(result), data / "cisco-bgp-clear" / "faults.csv")
    yield "cisco: resets found", f"{found} of 5, in {len(incidents_of(result))} incidents"
    messages, result = analyse(data / "linux-messages" / "messages", method, 2005)
    names = ("boots", "out-of-memory lines", "log rotations")
    for name, share in zip(names, linux_findings(messages, result), strict=True):
        yield f"linux: {name} in an incident", f"{share:.1%}"
    yield from volume("linux", messages, result)
    for name in ("microwave", "wireless"):
        messages, result = analyse(data / "huawei-alarms" / f"{name}.csv", method)
        yield from volume(name, messages, result)
        if name == "microwave":
            yield from overview(name, result, data / "huawei-alarms" / f"{name}-topology.csv")
    messages, result = analyse(data / "openstack" / "cinder.log.gz", method)
    yield from volume("openstack", messages, result)
    rounds = openstack_rounds(incidents_of(result), data / "openstack" / "faults.csv")
    for name, held in zip(("failed tests", "fault-free rounds"), rounds, strict=True):
        yield f"openstack: {name} with an incident", f"{held.sum()} of {len(held)}"
    if method != "paper":  # left out: the paper's method is slow, and this log has 809 days
        found = incidents_of(analyse(data / "hpc-cluster" / "hpc.csv.xz", method)[1])
        during = (found["start"] < HPC_OUTAGE[1]) & (found["end"] > HPC_OUTAGE[0])
        yield "hpc: incidents in the outage", f"{during.sum()} (of {len(found):,} in all)"


def overview(name: str, result: Result, topology: Path) -> Iterator[Row]:
    """How much an operator has to read, and how many of the learned links are true."""
    found = incidents_of(result)
    yield f"{name}: incidents, families", f"{len(found)}, {found['family_id'].nunique()}"
    true = set(map(frozenset, pd.read_csv(topology, dtype=str).to_numpy()))
    learned = set(map(frozenset, result.links[["source", "peer"]].to_numpy()))
    yield f"{name}: learned links in its topology", f"{len(learned & true)} of {len(learned)}"


def volume(name: str, messages: pd.DataFrame, result: Result) -> Iterator[Row]:
    """Incidents a day, and the share of the messages that each role explains."""
    days = (messages["timestamp"].max() - messages["timestamp"].min()) / pd.Timedelta(days=1)
    yield f"{name}: incidents a day", f"{len(incidents_of(result)) / days:.1f}"
    shares = result.events.groupby("role")["messages"].sum() / messages["count"].sum()
    yield (
        f"{name}: explained (by incidents)",
        f"{shares.sum():.1%} ({shares.get('incident', 0):.0%})",
    )


def main() -> None:
    """Print one table, with a column for each method."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--paper-seeds", type=int, default=1, help="each takes a minute")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    columns = {}
    for method in arguments.methods:
        seeds = arguments.paper_seeds if method == "paper" else arguments.seeds
        data, rows = arguments.data, []
        parts = {"labs"} & {*arguments.parts} if method == "gaps" else arguments.parts
        if "labs" in parts and data.is_dir():
            rows += labs(data, method)
        if "planted" in parts:
            rows += [*vendors(method), *planted(data, method, seeds)]
        if "real" in parts and data.is_dir():
            rows += real(data, method)
        columns[method] = dict(rows)
    print(pd.DataFrame(columns).fillna("").to_string())


if __name__ == "__main__":
    main()
