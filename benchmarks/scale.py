"""The paper's large data set, simulated, from raw text to the report; and each step's peer.

python -m benchmarks.scale [--lines N] [--parts pipeline paper change-points lda] [--scratch DIR]

At the default size, it needs 20 GB of scratch space and a quiet machine.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pandas as pd

from benchmarks.change_points import against_ruptures
from benchmarks.lda import default_against_tomotopy, gibbs_against_tomotopy
from benchmarks.measured_run import Measured, measure_run
from benchmarks.templates import DRAIN_WORDS, drain_groups
from cdlda_pipeline.simulate import Truth, score, simulate
from cdlda_pipeline.simulate.scenarios import carrier
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.tables import read_table

PARTS = ("pipeline", "paper", "change-points", "lda")
PAPER = ("method=paper", "model.k=20", "model.engine=variational")
LAST_DAY = pd.Timestamp("2025-03-18", tz="UTC")
DRAIN_LINES = 500_000


def write_logs(folder: Path, lines: float) -> Truth:
    """Fifteen days in `logs`, and one more in `later`. Returns the truth of the fifteen."""
    simulation = simulate(replace(carrier(int(lines)), minutes=16 * 1440))
    simulation.write(folder / "logs")
    (folder / "later").mkdir()
    for file in (folder / "logs").glob(f"*{LAST_DAY:%Y-%m-%d}*"):
        file.rename(folder / "later" / file.name)
    spans = simulation.truth.occurrences.query("start < @LAST_DAY")
    return replace(
        simulation.truth, occurrences=spans.assign(end=spans["end"].clip(upper=LAST_DAY))
    )


def run_and_score(folder: Path, truth: Truth, name: str, *settings: str) -> Measured:
    """One run in a new home, with its stages and its score."""
    run, home = measure_run(folder / "logs", folder / name, settings), Home(folder / name)
    tables = (read_table(home, t) for t in ("events", "event_signatures", "event_occurrences"))
    found, size = score(truth, *tables), home.report_path.stat().st_size / 1e6
    print(f"\n{name}: {run}; F1 {found.f1:.3f}, TV {found.signature_tv:.3f}; report {size:.1f} MB")
    print(run.stages.round(2).to_string(), flush=True)
    return run


def drain_lines_per_second(logs: Path, masks: str) -> float:
    """Drain3's templating alone, on texts that are already in memory."""
    with min(logs.glob("syslog*")).open() as file:
        texts = [line[line.index("%") :].rstrip() for line in islice(file, DRAIN_LINES)]
    start = time.perf_counter()
    drain_groups(texts, masks)
    return len(texts) / (time.perf_counter() - start)


def against_drain(folder: Path, run: Measured) -> None:
    """The whole run, and reading and templating alone, each from the start of its process."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "benchmarks.reading", folder / "logs", folder / "read"]
    subprocess.run(command, check=True)
    times = {"All": run.seconds, "Reading and templating": time.perf_counter() - start}
    for masks in DRAIN_WORDS:
        drain = drain_lines_per_second(folder / "logs", masks)
        print(f"Drain3, masks {masks}: {drain:,.0f} lines/s")
        for name, seconds in times.items():
            speed = run.lines / seconds
            print(f"  {name}: {speed:,.0f} lines/s, {speed / drain:.1f} times as many", flush=True)


def smaller_runs(scratch: Path, lines: float) -> Measured:
    """A fifth of the lines against Drain3, then a tenth, which is returned."""
    measure_run(_warm_up_logs(scratch), scratch / "warm-up")  # compiles the kernels
    for share in (20 / 97, 0.1):
        folder = scratch / "smaller"
        run = run_and_score(folder, write_logs(folder, lines * share), "default")
        if share > 0.1:
            against_drain(folder, run)
        shutil.rmtree(folder)
    return run


def _warm_up_logs(scratch: Path) -> Path:
    simulate(carrier(1_000_000)).write(scratch / "few")  # less would leave some interpreted
    return scratch / "few"


def pipeline(scratch: Path, lines: float, parts: list[str]) -> None:
    """The runs of the whole pipeline."""
    tenth = smaller_runs(scratch, lines) if "pipeline" in parts else None
    truth = write_logs(scratch, lines)
    if "paper" in parts:
        run_and_score(scratch, truth, "paper", *PAPER)
        shutil.rmtree(scratch / "paper")
    if tenth:
        full = run_and_score(scratch, truth, "default")
        growth = full.seconds / tenth.seconds, full.gigabytes / tenth.gigabytes
        print("Ten times the lines: {:.1f} times the time, {:.1f} the memory".format(*growth))
        for file in (scratch / "later").iterdir():
            file.rename(scratch / "logs" / file.name)
        more = measure_run(scratch / "logs", scratch / "default")
        print(f"\nOne more day: {more}, {more.seconds / full.seconds:.2f} of the full run")
        print(more.stages.round(2).to_string(), flush=True)


def main() -> None:
    """Print each part as it ends."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=float, default=97e6)
    parser.add_argument("--lda-messages", type=float, help="default: the lines")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--scratch", type=Path, help="where the logs and homes go")
    arguments = parser.parse_args()
    if {"pipeline", "paper"} & set(arguments.parts):
        with tempfile.TemporaryDirectory(dir=arguments.scratch) as scratch:
            pipeline(Path(scratch), arguments.lines, arguments.parts)
    if "change-points" in arguments.parts:
        print("", *against_ruptures(), sep="\n", flush=True)
    if "lda" in arguments.parts:
        print(gibbs_against_tomotopy(), flush=True)
        print(default_against_tomotopy(int(arguments.lda_messages or arguments.lines)))


if __name__ == "__main__":
    main()
