"""`cdlda watch` from outside: how soon and how well it tells, and what it costs.

    python -m benchmarks.watch lab FOLDER    # syslog.log and faults.json, as in router-lab
    python -m benchmarks.watch volume        # lines a second, and the idle share of a core
    python -m benchmarks.watch week          # memory, day by day

Each learns on the first part of its logs, starts the watcher, and then writes the rest.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from cdlda_pipeline.simulate import simulate_network
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.tables import read_table
from cdlda_pipeline.watch.journal import Journal
from tests.watch.receivers import receiving

CDLDA = [sys.executable, "-m", "cdlda_pipeline"]
GIVE_UP_SECONDS = 45.0  # a fault that is not told by then counts as missed
TICK_SECONDS = 0.1


class Replay:
    """Lines that begin with an ISO time, written to a log of which a home has learned the first."""

    def __init__(self, folder: Path, texts: list[str], learned: int) -> None:
        stamps = [text.split(maxsplit=1)[0].rpartition(">")[2] for text in texts]
        times = pd.to_datetime(stamps, utc=True, format="ISO8601").as_unit("ms").asi8 / 1000
        self.texts, self.seconds, self.written = texts, np.maximum.accumulate(times), 0
        self.home, self.log = Home(folder / "home"), folder / "logs" / "network.log"
        self.log.parent.mkdir()
        self.write(learned)
        self.run()

    def write(self, end: int) -> None:
        """Append the lines before this one."""
        with self.log.open("a") as log:
            log.writelines(self.texts[self.written : end])
        self.written = max(end, self.written)

    def play(self, start: float, end: float, speed: float, done: Callable[[], object]) -> float:
        """Write from one time of the log to another, or until `done`, and say where it stopped."""
        began, now = time.monotonic(), start
        while now < end and not done():
            now = min(start + (time.monotonic() - began) * speed, end)
            self.write(int(self.seconds.searchsorted(now, "right")))
            time.sleep(TICK_SECONDS)
        return now

    def run(self) -> None:
        """A batch run."""
        words = ["run", str(self.log.parent), "--home", str(self.home.path)]
        subprocess.run([*CDLDA, *words], check=True, capture_output=True)

    @contextmanager
    def watched(self, *settings: str) -> Iterator[psutil.Popen]:
        """The watcher, once it has started."""
        words = ["watch", "--home", str(self.home.path), *(f"--set={s}" for s in settings)]
        errors = self.home.path.parent / "errors"
        with errors.open("w") as file:
            process = psutil.Popen([*CDLDA, *words], stdout=subprocess.DEVNULL, stderr=file)
        try:
            while "Watching" not in errors.read_text() and process.poll() is None:
                time.sleep(TICK_SECONDS)
            yield process
        finally:
            process.terminate()
            process.wait()
            print(*errors.read_text().splitlines()[1:-1], sep="\n", end="", file=sys.stderr)

    def wait(self, second: float) -> None:
        """Until the watcher has taken in the lines up to this time, and scored them."""
        with closing(Journal(self.home, read_only=True)) as journal:
            while (journal.fact("pulse").get("newest") or 0) < second - 1:
                time.sleep(TICK_SECONDS)


def lab(arguments: argparse.Namespace, folder: Path) -> None:
    """From a fault's first line until it is told, the log runs in real time; else it runs fast."""
    texts = (arguments.folder / "syslog.log").read_text().splitlines(keepends=True)
    faults = json.loads((arguments.folder / "faults.json").read_text())
    faults.sort(key=lambda fault: fault["start"])
    starts = [pd.Timestamp(fault["start"]).timestamp() for fault in faults]
    first = len(faults) // 3
    end = min(first + (arguments.faults or len(faults)), len(faults))
    cut, last = starts[first] - 30, starts[end] - 30 if end < len(faults) else np.inf
    stamps = pd.to_datetime([t.split()[0].rpartition(">")[2] for t in texts], format="ISO8601")
    replay = Replay(folder, texts, int((stamps.as_unit("s").asi8 < cut).sum()))
    sources, latencies, now = [text.split()[1] for text in texts], [], cut
    with receiving() as hook, replay.watched(f"notify.webhook={hook.url}"):
        for fault, start in zip(faults[first:end], starts[first:end], strict=True):
            rows = range(replay.seconds.searchsorted(start), len(texts))
            onset = next(replay.seconds[row] for row in rows if sources[row] in fault["devices"])

            def is_told(fault: dict = fault, start: float = start) -> bool:
                return any(
                    abs(pd.Timestamp(each["start"]).timestamp() - start) <= 90
                    and each["root_source"] in fault["devices"]
                    for each in _incidents(hook.bodies).values()
                )

            now = replay.play(now, onset - 0.001, arguments.speed, lambda: False)
            began = time.monotonic() - max(now - onset, 0)
            now = replay.play(now, onset + GIVE_UP_SECONDS, 1, is_told)
            latencies.append(time.monotonic() - began if is_told() else np.inf)
            print(f"{fault['start']} {fault['kind']}: {latencies[-1]:.1f} s", flush=True)
        replay.play(now, min(last, replay.seconds[-1]), arguments.speed, lambda: False)
        time.sleep(15)
    replay.run()
    told, found = _incidents(hook.bodies), read_table(replay.home, "incident_timeline")
    found = found[found["end"] > pd.Timestamp(cut + 60, unit="s", tz="UTC")]
    same = {
        row.incident_id for row in found.itertuples() if _agrees(told.get(row.incident_id), row)
    }
    for side, rows in (("told", told.values()), ("batch", found.to_dict("records"))):
        for each in (row for row in rows if row["incident_id"] not in same):
            print(f"only {side}:", *(each[k] for k in ("incident_id", "start", "end", "summary")))
    seen = [each for each in latencies if each < np.inf]
    print(f"{len(latencies)} faults, {len(latencies) - len(seen)} not told in {GIVE_UP_SECONDS} s")
    print(f"latency: median {statistics.median(latencies):.1f} s, worst {max(seen):.1f} s")
    print(f"{len(told)} incidents in {len(hook.bodies)} messages; the batch run has {len(found)}")
    print(f"F1 by id, start and end: {2 * len(same) / (len(told) + len(found)):.2f}")


def _incidents(bodies: list[dict]) -> dict[int, dict]:
    notices = (notice for body in bodies for notice in body["notices"] or [body])
    return {each["incident_id"]: each for each in notices if each["incident_id"]}


def _agrees(told: dict | None, row: tuple) -> bool:
    return told is not None and all(
        abs(pd.Timestamp(told[edge]) - getattr(row, edge)) <= pd.Timedelta(minutes=minutes)
        for edge, minutes in (("start", 1), ("end", 2))
    )


def _simulated(folder: Path, routers: int, days: int) -> list[str]:
    simulate_network("linux", routers=routers, days=days, faults=11 * days).write(folder / "all")
    return [line for path in sorted(folder.glob("all/*")) for line in path.open()]


def volume(arguments: argparse.Namespace, folder: Path) -> None:
    """The second day's lines come again and again, with the time at which they are written."""
    texts = _simulated(folder, arguments.routers, 2)
    replay = Replay(folder, texts, len(texts) // 2)
    parts = [(text.partition(">")[0], text.partition(" ")[2]) for text in texts[len(texts) // 2 :]]
    rate, start = arguments.rate, replay.seconds[replay.written - 1] + 1
    with replay.watched() as watcher:
        time.sleep(5)
        before = _cpu_seconds(watcher)
        time.sleep(arguments.seconds)
        print(f"idle: {(_cpu_seconds(watcher) - before) / arguments.seconds:.1%} of a core")
        before, began = _cpu_seconds(watcher), time.monotonic()
        for second in range(arguments.seconds):
            stamp = pd.Timestamp(start + second, unit="s", tz="UTC").isoformat("T", "milliseconds")
            chosen = (parts[n % len(parts)] for n in range(second * rate, (second + 1) * rate))
            with replay.log.open("a") as log:
                log.write("".join([f"{pri}>{stamp} {rest}" for pri, rest in chosen]))
            time.sleep(max(began + second + 1 - time.monotonic(), 0))
        ended = time.monotonic()
        replay.wait(start + arguments.seconds - 1)
        lines, used = rate * arguments.seconds, _cpu_seconds(watcher) - before
        print(f"{lines:,} lines written in {ended - began:.0f} s")
        print(f"caught up {time.monotonic() - ended:.1f} s later; it notes its place every 5 s")
        print(f"{used / (ended - began):.2f} cores, or {lines / used:,.0f} lines a CPU second")
        print(f"memory: {watcher.memory_info().rss / 1e6:.0f} MB")


def week(arguments: argparse.Namespace, folder: Path) -> None:
    """Each day comes in a few parts, and the file is rotated at midnight."""
    texts = _simulated(folder, arguments.routers, 8)
    replay = Replay(folder, texts, len(texts) // 8)
    with replay.watched() as watcher:
        for day, ends in enumerate(np.array_split(np.arange(replay.written, len(texts)), 7), 1):
            replay.log.rename(replay.log.with_suffix(f".log.{day}"))
            for part in np.array_split(ends, arguments.parts):
                replay.write(part[-1] + 1)
                replay.wait(replay.seconds[part[-1]])
            print(f"day {day}: {len(ends):,} lines, {watcher.memory_info().rss / 1e6:.0f} MB")


def _cpu_seconds(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def main() -> None:
    """Run one of them."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    commands = parser.add_subparsers(required=True)
    options = {
        lab: {"faults": 0, "speed": 60},
        volume: {"routers": 100, "rate": 50_000, "seconds": 60},
        week: {"routers": 100, "parts": 6},
    }
    for function, defaults in options.items():
        command = commands.add_parser(function.__name__, help=function.__doc__)
        command.set_defaults(function=function)
        for name, default in defaults.items():
            command.add_argument(f"--{name}", type=int, default=default)
        if function is lab:
            command.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="cdlda-") as folder:
        arguments.function(arguments, Path(folder))


if __name__ == "__main__":
    main()
