"""Many small days: the 264 of linux-messages, at first, unchanged, and after one late file.

    python -m benchmarks.daily [--data DIR]

Each line is a `cdlda run` in a new process. The peer is a process that only imports Dagster, dbt
and pandas, which no run can be quicker than.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LATE_LINE = "2005-08-01T12:00:00Z combo kernel: a line that came late\n"


def timed(*words: object) -> tuple[float, float, str]:
    """Wall seconds, CPU seconds and output of a Python process."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit(done.stderr)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    log = parser.parse_args().data / "linux-messages" / "messages"
    peer, peer_cpu, _ = timed("-c", "import dagster_dbt, pandas")
    print(f"{'':<14}{'days computed':>14}{'seconds':>9}{'CPU':>7}{'x imports':>11}{'target':>8}")
    print(f"{'imports alone':<14}{'':>14}{peer:9.1f}{peer_cpu:7.1f}{1:11.1f}")
    with tempfile.TemporaryDirectory() as folder:
        late = Path(folder, "late.log")
        late.write_text(LATE_LINE)
        options = ("--home", Path(folder, "home"), "--set", "input.year=2005", "--json")
        for name, path, target in (
            ("first", log, 180),
            ("unchanged", log, 20),
            ("late file", late, ""),
        ):
            wall, cpu, output = timed("-m", "cdlda_pipeline", "run", path, *options)
            days = len(json.loads(output)["days_computed"])
            print(
                f"{name:<14}{days:14}{wall:9.1f}{cpu:7.1f}{wall / peer:11.1f}{target:>8}",
                flush=True,
            )


if __name__ == "__main__":
    main()
