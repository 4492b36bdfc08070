"""The paper's tables beside ours, as mean ± standard deviation over seeds.

python -m benchmarks.paper [TABLE ...] [--data DIR]
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from threadpoolctl import threadpool_limits

from cdlda_pipeline.api import Result, analyse_counts
from cdlda_pipeline.baselines import compare, find_cliques, fit_bayesian
from cdlda_pipeline.baselines.agreement import match, tv_distances
from cdlda_pipeline.baselines.cdlda import run_paper
from cdlda_pipeline.changepoints.bisection import best_split
from cdlda_pipeline.changepoints.metrics import METRICS, cut_segment
from cdlda_pipeline.cli.compare import read_counts
from cdlda_pipeline.counts import Counts
from cdlda_pipeline.settings import Settings
from cdlda_pipeline.simulate import Simulation, score, simulate

MANY_SEEDS, SOME_SEEDS, FEW_SEEDS = 100, 10, 3  # by what one costs
CISCO_INPUT = {"year": 2017, "timezone": "America/Los_Angeles"}
NEAR = pd.Timedelta(minutes=2)
Figures = Mapping[str, float]
Row = tuple[str, Mapping[str, object]]


def over_seeds(measure: Callable[[int], Figures], seeds: int) -> dict[str, str]:
    """Each figure as mean ± standard deviation, with as many digits as its size needs."""
    figures = pd.DataFrame([measure(seed) for seed in range(seeds)])
    spread = {}
    for name, values in figures.items():
        digits = 0 if values.mean() > 10 else 2 if values.mean() > 1 else 3
        digits += 0 < values.mean() < 0.005
        spread[name] = f"{values.mean():.{digits}f}"
        if seeds > 1:
            spread[name] += f" ± {values.std():.{digits}f}"
    return spread


def paper_settings(alpha: float = 0.01, delta: float = 0.1, **sections: object) -> Settings:
    """The paper's method with these parameters."""
    paper = {"alpha": alpha, "delta": delta}
    return Settings.model_validate({"method": "paper", "paper": paper, **sections})


def as_counts(matrix: sparse.csr_array) -> Counts:
    """A bucket of a minute for each row, and a source for each column."""
    sources = [f"r{column}" for column in range(matrix.shape[1])]
    return Counts(0, 60, matrix, pd.DataFrame({"source": sources, "template": "", "severity": -1}))


def draw_messages(mixes: Sequence[np.ndarray], sizes: Sequence[int], seed: int) -> Counts:
    """One message a bucket, so that a split can fall after any of them."""
    rng, n, n_types = np.random.default_rng(seed), sum(sizes), len(mixes[0])
    drawn = [rng.choice(n_types, size, p=mix) for mix, size in zip(mixes, sizes, strict=True)]
    cells = np.ones(n, np.int32), np.concatenate(drawn), np.arange(n + 1)
    return as_counts(sparse.csr_array(cells, shape=(n, n_types)))


def split_errors(n: int, alpha: float, metrics: Sequence[str]) -> dict[str, str]:
    """The paper's experiment on metrics: the error of one change point in the middle."""

    def measure(seed: int) -> Figures:
        counts = draw_messages([np.full(10, 0.1), np.repeat([0.09, 0.11], 5)], [n // 2] * 2, seed)
        segment = cut_segment(counts.matrix, 0, n)
        splits = {name: best_split(segment, METRICS[name], alpha * n) for name in metrics}
        return {name: abs(split.bucket / n - 0.5) for name, split in splits.items()}

    return over_seeds(measure, MANY_SEEDS)


def metrics(data: Path) -> Iterator[Row]:
    """Error of the change point, as a share of n = 25,000, by metric."""
    yield "paper", dict(zip(METRICS, ("0.021", "0.030", "0.025", "0.030", "0.030"), strict=True))
    for alpha in (0.01, 0.05, 0.15, 0.3):
        yield f"alpha = {alpha}", split_errors(25_000, alpha, list(METRICS))


def consistency(data: Path) -> Iterator[Row]:
    """Error of the L1 change point, as a share of n, as n grows."""
    for n in (2_500, 10_000, 40_000, 160_000, 640_000):
        errors = {
            f"alpha = {alpha}": split_errors(n, alpha, ["l1"])["l1"] for alpha in (0.15, 0.01)
        }
        yield f"n = {n:,}", errors


def engines(data: Path) -> Iterator[Row]:
    """Largest L1 error of the two signatures in the paper's example, by engine (alpha = 0.1)."""
    true = np.array([[0.25, 0.25, 0.499, 0.001], [0.25, 0.25, 0.001, 0.499]])
    published = {"gibbs": "0.014", "variational": "0.021", "spectral": "0.094"}

    def measure(seed: int) -> Figures:
        counts = draw_messages([true[0], true.mean(axis=0), true[1]], [3500, 2554, 3946], seed)
        errors = {}
        for engine in published:
            run = run_paper(counts, 2, paper_settings(0.1, model={"engine": engine, "seed": seed}))
            errors[engine] = 2 * match(tv_distances(true, run.signatures)).max()
        labelled = np.random.default_rng(seed).multinomial([4777, 5223], true)
        noise = np.abs(labelled / labelled.sum(axis=1, keepdims=True) - true).sum(axis=1)
        return errors | {"every message labelled": noise.max()}

    yield "paper", published | {"every message labelled": "not given"}
    yield "ours", over_seeds(measure, MANY_SEEDS)


def planted_slice(messages: int, events: int, seed: int) -> Counts:
    """Like the paper's slice: 10,000 messages take three hours, and each event overlaps the next.

    An event logs 40 of 135 routers' types, so that two events share some.
    """
    rng, minutes = np.random.default_rng(seed), messages * 180 // 10_000
    rates = np.zeros((minutes, 135))
    for event in range(events):
        start, end = (minutes * part // (3 * events + 1) for part in (3 * event, 3 * event + 4))
        rates[start:end, rng.choice(135, 40, replace=False)] += rng.dirichlet(np.full(40, 2.0))
    drawn = rng.multinomial(messages, rates.ravel() / rates.sum()).reshape(rates.shape)
    return as_counts(sparse.csr_array(drawn, dtype=np.int32))


def cisco(data: Path) -> Counts:
    """The Cisco logs in buckets of 10 seconds, as their faults last no longer."""
    settings = paper_settings(input=CISCO_INPUT, rounding="10s")
    return read_counts([data / "cisco-bgp-clear" / "logs"], settings)


def baselines(data: Path) -> Iterator[Row]:
    """CD-LDA's two largest events against B and C (alpha = 0.1, delta = 0.5, K from 2 to 5)."""
    names = ("K", "largest TV to B", "Jaccard with C, 1", "Jaccard with C, 2")

    def measure(counts: Counts, seed: int) -> Figures:
        events = compare(counts, paper_settings(0.1, 0.5, model={"k": "2..5", "seed": seed})).events
        leading = events[:2].fillna({"tv_to_b": 1, "jaccard_with_c": 0})  # for want of a match
        figures = len(events), leading["tv_to_b"].max(), *leading["jaccard_with_c"]
        return dict(zip(names, figures, strict=True))

    yield "paper (private data)", dict(zip(names, ("2", "0.068", "0.73", "0.68"), strict=True))
    yield "planted", over_seeds(lambda s: measure(planted_slice(10_000, 2, s), s), SOME_SEEDS)
    logs = cisco(data)
    yield "Cisco", over_seeds(lambda seed: measure(logs, seed), SOME_SEEDS)


def cpu_seconds(counts: Counts, seed: int) -> Figures:
    """One fit of each algorithm with 12 events."""
    settings = paper_settings(model={"seed": seed})
    seconds = {}
    for name, work in {
        "CD-LDA": lambda: run_paper(counts, 12, settings),
        "B": lambda: fit_bayesian(counts, [12], settings),
        "C": lambda: find_cliques(counts, 12, settings),
    }.items():
        began = time.process_time()
        work()
        seconds[name] = time.process_time() - began
    return seconds


def times(data: Path) -> Iterator[Row]:
    """CPU seconds of one fit with 12 events. The Cisco logs are repeated end to end."""
    logs = cisco(data)
    cpu_seconds(logs, 0)  # compiles
    sizes = (10_000, 20_000, 30_000, 40_000)
    yield "paper, 40,000", {"CD-LDA": "26.57", "B": "10,800", "C": "not given"}
    for n in sizes:
        measured = over_seeds(lambda s, n=n: cpu_seconds(planted_slice(n, 12, s), s), SOME_SEEDS)
        yield f"planted, {n:,}", measured
    for n in sizes:
        matrix = sparse.vstack([logs.matrix] * round(n / logs.matrix.sum()), format="csr")
        repeated = replace(logs, matrix=matrix)
        yield (
            f"Cisco, {matrix.sum():,}",
            over_seeds(lambda s, c=repeated: cpu_seconds(c, s), FEW_SEEDS),
        )


def with_topology(method: str, edges: Path | None, hops: int, k: int, seed: int) -> Settings:
    """The paper's method is given K, to spare its cross-validation; the adaptive one chooses."""
    topology = {"edges": str(edges), "hops": hops} if hops else {}
    model = {"seed": seed} | ({"k": k, "folds": 2} if method == "paper" else {})
    return Settings.model_validate({"method": method, "topology": topology, "model": model})


def variants() -> Iterator[tuple[str, str, int]]:
    """A row's name, its method, and its hops; 0 is without topology."""
    for method in ("paper", "adaptive"):
        for hops, name in enumerate(("no topology", "1 hop", "2 hops")):
            yield f"{method}, {name}", method, hops


def against_truth(simulation: Simulation, result: Result) -> Figures:
    """How well the planted starts and ends, and then the occurrences, were found."""
    truth, points = simulation.truth, result.change_points["timestamp"]
    ends = pd.concat([truth.occurrences["start"], truth.occurrences["end"]])
    scored = score(truth, result.events, result.event_signatures, result.event_occurrences)
    return {
        "change points": len(points),
        "boundaries within 2 min": np.mean([(abs(points - end) <= NEAR).any() for end in ends]),
        "occurrence F1": scored.f1,
        "signature TV": scored.signature_tv,
    }


def local_faults(data: Path) -> Iterator[Row]:
    """Topology on a simulated network of 200 routers with five local faults (paper: K = 6)."""

    def measure(method: str, hops: int, seed: int) -> Figures:
        simulation = simulate("local", seed)
        with tempfile.TemporaryDirectory() as folder:
            edges = Path(folder) / "edges.csv"
            simulation.edges.to_csv(edges, index=False)
            settings = with_topology(method, edges, hops, 6, seed)
            return against_truth(simulation, analyse_counts(simulation.counts(), settings))

    for name, method, hops in variants():
        yield name, over_seeds(lambda seed, m=method, h=hops: measure(m, h, seed), FEW_SEEDS)


def locality(result: Result, links: pd.DataFrame) -> float:
    """The mean share of an incident's signature that its best neighbourhood of one hop holds."""
    incidents = result.event_occurrences.query("role == 'incident'")["event_id"]
    signatures = result.event_signatures[result.event_signatures["event_id"].isin(incidents)]
    one, other = links.to_numpy().T
    near = pd.DataFrame(
        {"centre": [*one, *other, *one, *other], "source": [*other, *one, *one, *other]}
    ).drop_duplicates()
    held = signatures.merge(near).groupby(["event_id", "centre"])["probability"].sum()
    return held.groupby("event_id").max().mean()


def microwave(data: Path) -> Iterator[Row]:
    """Topology on the Huawei microwave alarms, which have no truth (paper: K = 20)."""
    edges = data / "huawei-alarms" / "microwave-topology.csv"
    links = pd.read_csv(edges, dtype=str)
    alarms = data / "huawei-alarms" / "microwave.csv"
    counts = read_counts([alarms], paper_settings(input={"time_origin": "2020-01-01"}))

    def measure(method: str, hops: int, seed: int) -> Figures:
        result = analyse_counts(counts, with_topology(method, edges, hops, 20, seed))
        incidents = result.event_occurrences.query("role == 'incident'")
        return {
            "change points": len(result.change_points),
            "incidents": len(incidents),
            "median minutes": (incidents["end"] - incidents["start"]).median().total_seconds() / 60,
            "locality": locality(result, links),
        }

    for name, method, hops in variants():
        runs = FEW_SEEDS if method == "paper" else 1  # the adaptive method draws nothing at random
        yield name, over_seeds(lambda seed, m=method, h=hops: measure(m, h, seed), runs)


TABLES = {
    table.__name__: table
    for table in (metrics, consistency, engines, baselines, times, local_faults, microwave)
}
NEED_DATA = (baselines, times, microwave)


def main() -> None:
    """Print the chosen tables as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}")
    for table in (TABLES[name] for name in arguments.tables or TABLES):
        print(f"\n{table.__doc__}\n")
        if table in NEED_DATA and not arguments.data.is_dir():
            print(f"Skipped: {arguments.data} is absent.")
            continue
        with threadpool_limits(1):
            for index, (name, cells) in enumerate(table(arguments.data)):
                if not index:
                    print("| |", " | ".join(cells), "|\n|" + " --- |" * (len(cells) + 1))
                print(f"| {name} |", " | ".join(map(str, cells.values())), "|", flush=True)


if __name__ == "__main__":
    main()
