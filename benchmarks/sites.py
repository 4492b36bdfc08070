"""A network of hundreds of sites, made of a router lab: what `cdlda run` finds, and at what cost.

    python -m benchmarks.sites [--labs fabric wan] [--sites 300] [--days 15] [--faults 2000]

A first run on the lab itself compiles the kernels and parses the dbt project. The peer is Drain3's
templating of the same messages.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.labs import LABS, figures
from benchmarks.measured_run import measure_run
from benchmarks.templates import README_MASKS, drain_groups
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.tables import read_table

SIZES = {"sites": 300, "days": 15, "faults": 2000, "seed": 0}


def measure(lab: Path, tool: Path, sizes: dict[str, int], scratch: Path) -> None:
    """Spread the lab over the sites with `tool`, run on that, and print the figures."""
    network, home = scratch / "network", Home(scratch / "home")
    flags = [f"--{name}={value}" for name, value in sizes.items()]
    subprocess.run([sys.executable, tool, lab, network, *flags], check=True)
    run = measure_run(network / "logs", home.path)
    found = figures(network / "faults.json", read_table(home, "event_occurrences"))
    with home.connect() as connection:
        texts = [text for (text,) in connection.execute("select text from messages").fetchall()]
    start = time.perf_counter()
    drain_groups(texts, README_MASKS)
    peer = time.perf_counter() - start
    print(run.stages.round(2).to_string())
    print(f"{lab.name}: F1, root, object and family {found}")
    print(f"{lab.name}: {run}; {run.seconds / peer:.1f} times Drain3's {peer:.1f} s", flush=True)


def main() -> None:
    """Print each lab's figures as they come."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--labs", nargs="+", choices=LABS, default=LABS)
    for name, default in SIZES.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--cold", action="store_true", help="leave out the first run")
    arguments = parser.parse_args()
    labs = [arguments.data / "router-lab" / name for name in arguments.labs]
    sizes = {name: getattr(arguments, name) for name in SIZES}
    if not arguments.cold:
        with tempfile.TemporaryDirectory() as folder:
            measure_run(labs[0] / "syslog.log", Path(folder))
    for lab in labs:
        with tempfile.TemporaryDirectory() as folder:
            measure(lab, arguments.data.parent / "tools" / "spread_lab.py", sizes, Path(folder))


if __name__ == "__main__":
    main()
