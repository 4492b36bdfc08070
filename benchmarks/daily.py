"""Many small days, and one small file: what `cdlda run` costs beside the work itself.

    python -m benchmarks.daily [--parts small days cluster] [--share 0.1] [--data DIR]

Each line is a `cdlda run` in a new process, after one that compiles the kernels and parses the dbt
project. Our source is byte-compiled first, as pip does with the peers'. The peers are a process
that only imports Dagster, dbt and pandas, and Drain3's templating.
"""

import argparse
import compileall
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from statistics import median_low

import pandas as pd

from benchmarks.templates import README_MASKS, drain_groups

LATE_LINE = "2005-06-20T12:00:00Z combo kernel: a line that came late\n"
PEER_RUNS = 3
SHORT_RUNS, LONG_RUNS = 5, 3  # of a first run, in turns with its peer; the medians count
WARM_UP_COPIES = 30


@dataclass(frozen=True, order=True)
class Cost:
    """Wall seconds, and CPU seconds of all processes."""

    seconds: float
    cpu_seconds: float


Row = tuple[str, Cost, Cost, float | None]  # what, its cost, its peer's, and the target ratio


def timed(*words: object) -> Cost:
    """What a Python process costs."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit(done.stderr)
    return Cost(wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def run(log: Path, home: Path, *options: str) -> Cost:
    """What `cdlda run` costs."""
    return timed("-m", "cdlda_pipeline", "run", log, "--home", home, *options)


def imports(runs: int = PEER_RUNS) -> Cost:
    """The median cost of importing Dagster, dbt and pandas."""
    return median_low(timed("-c", "import dagster_dbt, pandas") for _ in range(runs))


def drain(texts: list[str]) -> Cost:
    """What Drain3's templating costs."""
    start, cpu = time.perf_counter(), time.process_time()
    drain_groups(texts, README_MASKS)
    return Cost(time.perf_counter() - start, time.process_time() - cpu)


def warm_up(log: Path, scratch: Path) -> None:
    """Compile the kernels. On a small file alone, most would stay interpreted."""
    (scratch / log.name).write_bytes(log.read_bytes() * WARM_UP_COPIES)
    run(scratch / log.name, scratch / "home")


def beginning(log: Path, share: float, scratch: Path) -> Path:
    """A copy of that share of the file's lines."""
    lines = log.read_bytes().splitlines(keepends=True)
    (scratch / log.name).write_bytes(b"".join(lines[: round(len(lines) * share)]))
    return scratch / log.name


def small(data: Path, share: float, scratch: Path) -> Iterator[Row]:
    """The first run on one small file."""
    log = beginning(data / "router-lab" / "fabric" / "syslog.log", share, scratch)
    pairs = [(run(log, scratch / f"home-{n}"), imports(1)) for n in range(SHORT_RUNS)]
    ours, peers = map(median_low, zip(*pairs, strict=True))
    yield "fabric, first run / imports", ours, peers, 3


def days(data: Path, share: float, scratch: Path) -> Iterator[Row]:
    """The 264 days of linux-messages: at first, unchanged, and after one late file."""
    log, late = (
        beginning(data / "linux-messages" / "messages", share, scratch),
        scratch / "late.log",
    )
    late.write_text(LATE_LINE)
    home, peer = scratch / "home", imports()
    yield "linux, first run / imports", run(log, home, "--set=input.year=2005"), peer, None
    yield "linux, nothing new / imports", run(log, home), peer, 1
    yield "linux, a late file / imports", run(late, home), peer, 4


def cluster(data: Path, share: float, scratch: Path) -> Iterator[Row]:
    """The first run on the 809 days of hpc-cluster."""
    log = data / "hpc-cluster" / "hpc.csv.xz"
    rows = pd.read_csv(log, dtype=str, keep_default_na=False)
    if share < 1:
        rows, log = rows.sort_values("time")[: round(len(rows) * share)], scratch / "hpc.csv"
        rows.to_csv(log, index=False)
    texts = rows["message"].tolist()
    pairs = [(run(log, scratch / f"home-{n}"), drain(texts)) for n in range(LONG_RUNS)]
    ours, peers = map(median_low, zip(*pairs, strict=True))
    yield "hpc-cluster, first run / Drain3", ours, peers, 15


PARTS = {"small": small, "days": days, "cluster": cluster}


def main() -> None:
    """Print each row as it ends."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--share", type=float, default=1.0, help="of each file's lines")
    arguments = parser.parse_args()
    for package in ("cdlda_pipeline", "cdlda_assets"):
        compileall.compile_dir(str(files(package)), quiet=1)
    print(f"{'':<34}{'seconds':>8}{'CPU':>7}{'peer':>7}{'CPU':>7}{'ratio':>7}{'target':>8}")
    with tempfile.TemporaryDirectory() as folder:
        warm_up(arguments.data / "router-lab" / "fabric" / "syslog.log", Path(folder))
    for part in (name for name in PARTS if name in arguments.parts):
        with tempfile.TemporaryDirectory() as folder:
            for what, ours, peer, target in PARTS[part](
                arguments.data, arguments.share, Path(folder)
            ):
                figures = "".join(f"{c.seconds:7.1f}{c.cpu_seconds:7.1f}" for c in (ours, peer))
                ratio = ours.seconds / peer.seconds
                print(f"{what:<35}{figures}{ratio:7.1f}{target or '':>8}", flush=True)


if __name__ == "__main__":
    main()
