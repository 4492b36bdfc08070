"""Ten times the days, the sources or the faults, each in turn, against the same small network.

    python -m benchmarks.growth [--parts days routers faults] [--days 6 --routers 60 --faults 40]

The target is at most 11 times the time and 4 times the memory. A run's start costs the same at any
size, which flatters the ratio; so the ratio of the time inside the stages is given beside it.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measured_run import BEFORE_THE_GRAPH, BETWEEN_STEPS, Measured, measure_run
from cdlda_pipeline.simulate import simulate_network

BASE = {"days": 6, "routers": 60, "faults": 40}
FACTOR = 10


def measure(size: dict[str, int]) -> Measured:
    """The first run on a network of this size."""
    with tempfile.TemporaryDirectory() as folder:
        simulate_network(**size).write(Path(folder, "logs"))
        return measure_run(Path(folder, "logs"), Path(folder, "home"))


def in_stages(run: Measured) -> float:
    """The seconds that the steps took."""
    return run.stages["seconds"].drop([BEFORE_THE_GRAPH, BETWEEN_STEPS]).sum()


def main() -> None:
    """Print each part as it ends."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=BASE, default=list(BASE))
    for name, number in BASE.items():
        parser.add_argument(f"--{name}", type=int, default=number, help="of the small network")
    arguments = parser.parse_args()
    size = {name: getattr(arguments, name) for name in BASE}
    measure(size)  # compiles the kernels
    base = measure(size)
    print(f"{size}: {base}", flush=True)
    for name in arguments.parts:
        grown = measure(size | {name: size[name] * FACTOR})
        print(
            f"{FACTOR} times the {name}: {grown}; "
            f"{grown.seconds / base.seconds:.1f} times the time "
            f"({in_stages(grown) / in_stages(base):.1f} in the stages), "
            f"{grown.gigabytes / base.gigabytes:.1f} times the memory",
            flush=True,
        )


if __name__ == "__main__":
    main()
