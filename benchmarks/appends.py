"""A file that grows: 1,000 lines added to a large one, and a minute of a live one.

    python -m benchmarks.appends [--megabytes 2000] [--rate 50000] [--looks 60]

The peer of the added lines is the first read of the same file. A live log's peer is the clock: a
look at one second's lines must take less than a second. `kern.log` repeats a tenth of them.
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path

from cdlda_pipeline import Settings
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.following import Follower
from cdlda_pipeline.store.reading import read_files
from cdlda_pipeline.store.spool import Spool

ADDED_LINES = 1000
TARGET = 50  # times as quick as the first read


def seconds_of_log(rate: int) -> Iterator[list[str]]:
    """The lines of 3,500 routers, a second at a time."""
    rng = random.Random(0)
    draw = rng.randrange
    texts = [
        f" rtr{draw(3500)} %QOS-4-LIMIT{draw(500)}: Queue of 10.{draw(255)}.{draw(255)}.7 on "
        f"GigabitEthernet0/0/{draw(48)} dropped {draw(99_999)} packets\n"
        for _ in range(200_000)
    ]
    for second in count():
        stamp = f"{datetime(2025, 3, 3, 22) + timedelta(seconds=second):%b %e %T}"
        yield [stamp + text for text in rng.choices(texts, k=rate)]


def append(path: Path, lines: list[str]) -> None:
    with path.open("a") as file:
        file.write("".join(lines))


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Wall and CPU seconds."""
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def large_file(home: Home, log: Path, megabytes: int) -> None:
    """Read a large file, and then the lines that are added to it."""
    seconds, lines = seconds_of_log(ADDED_LINES), 0
    while not lines or log.stat().st_size < megabytes * 1e6:
        append(log, next(seconds))
        lines += ADDED_LINES
    first = timed(lambda: read_files(home, [log], Settings()))
    append(log, next(seconds))
    added = timed(lambda: read_files(home, [log], Settings()))
    if Spool(home.spool_path).files()["messages"].sum() != lines + ADDED_LINES:
        raise SystemExit("The home does not hold the lines that were written.")
    print(f"first read of {lines:,} lines: {first[0]:.2f} s, {first[1]:.2f} s of CPU")
    print(f"{ADDED_LINES:,} more: {added[0]:.3f} s, {added[1]:.3f} s of CPU")
    print(f"  {first[0] / added[0]:.0f} times as quick; the target for 2,000 MB is {TARGET}")


def live(home: Home, logs: list[Path], rate: int, looks: int) -> None:
    """Follow a log, and perhaps another that repeats some of it."""
    follower, seconds, times, given = Follower(home), seconds_of_log(rate), [], []
    for _ in range(looks):
        lines = next(seconds)
        for log, step in zip(logs, (1, 10), strict=False):
            append(log, lines[::step])
        times.append(timed(lambda: given.append(len(follower.look(logs, Settings())))))
    if sum(given) != rate * looks:
        raise SystemExit(f"{sum(given):,} messages were given, of {rate * looks:,}.")
    walls, cpus = zip(*times, strict=True)
    pieces = sum(map(len, Spool(home.spool_path).days().values()))
    print(
        f"{' and '.join(log.name for log in logs)}, {rate:,} lines a look: mean "
        f"{statistics.mean(walls):.3f} s ({statistics.mean(cpus):.3f} s of CPU), longest "
        f"{max(walls):.2f} s; {pieces} pieces after {looks} looks"
    )


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=2000)
    parser.add_argument("--rate", type=int, default=50_000, help="lines a second")
    parser.add_argument("--looks", type=int, default=60)
    arguments = parser.parse_args()

    def in_new_home(work: Callable[[Home, Path], None]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            home = Home(Path(folder, "home"))
            home.create()
            work(home, Path(folder))

    def warm_up(home: Home, folder: Path) -> None:  # so that no compiling is measured
        append(folder / "syslog", next(seconds_of_log(300_000)))
        read_files(home, [folder / "syslog"], Settings())

    in_new_home(warm_up)
    in_new_home(lambda home, folder: large_file(home, folder / "syslog", arguments.megabytes))
    pace = arguments.rate, arguments.looks
    in_new_home(lambda home, folder: live(home, [folder / "syslog"], *pace))
    in_new_home(lambda home, folder: live(home, [folder / "syslog", folder / "kern.log"], *pace))


if __name__ == "__main__":
    main()
