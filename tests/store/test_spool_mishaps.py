"""Whatever happens to the files, after each step the home holds every record exactly once."""

import gzip
import itertools
import os
import random
import shutil
from collections import Counter
from datetime import datetime, timedelta

import pyarrow.parquet as pq
import pytest

from cdlda_pipeline import Settings
from cdlda_pipeline.ingest import excerpts, fingerprints, reading
from cdlda_pipeline.settings.input import zone_named
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.following import Follower
from cdlda_pipeline.store.reading import files_present, read_files
from cdlda_pipeline.store.spool import Spool, joining

STEPS = 20
SEEDS = int(os.environ.get("CDLDA_TEST_SEEDS", 2))
ZONES = (None, "Asia/Tokyo", "-05:00")


class Killed(BaseException):
    pass


class World:
    """A collector's two logs, a device's buffer and a table of alarms, with all that they held."""

    def __init__(self, folder, seed, monkeypatch):
        self.rng, self.monkeypatch = random.Random(seed), monkeypatch
        self.logs, self.home = folder / "logs", Home(folder / "home")
        self.logs.mkdir()
        self.home.create()
        self.now, self.numbers = datetime(2024, 2, 28, 20), itertools.count()
        self.written, self.settings, self.history = Counter(), {}, []
        self.buffer, self.alarms, self.times = [], [], {}
        self.last, self.rest = None, ""  # the last line, and what has yet to be written of it

    def record(self):
        self.now += timedelta(seconds=self.rng.choice([0, 1, 7, 3001]))
        self.written[text := f"event {next(self.numbers)}"] += 1
        self.times[text] = self.now
        return f"{self.now:%Y-%m-%dT%H:%M:%S}", text

    def time_of(self, text):
        """By the settings of now. A record may move there, and nowhere else."""
        return self.times[text].replace(tzinfo=zone_named(self.settings.get("timezone") or "UTC"))

    def add(self, name, text):
        with (self.logs / name).open("a") as file:
            file.write(text)

    def finish_line(self):
        self.add("syslog", self.rest)
        self.rest = ""

    def append(self):
        self.finish_line()
        for _ in range(self.rng.choice([1, 3, 30])):
            if self.last and self.rng.random() < 0.1:
                self.written[self.last[1]] += 1
            else:
                self.last = self.record()
            is_kernel = int(self.last[1].split()[1]) % 3 == 0
            for name in ("syslog", "kern.log")[: 1 + is_kernel]:
                self.add(name, "{} r1 {}\n".format(*self.last))
        if self.rng.random() < 0.3:
            self.last = self.record()
            self.add("syslog", "{} r2 {} and".format(*self.last))
            self.last, self.rest = None, " the rest\n"

    def rotate(self, move=os.rename):
        self.finish_line()
        name = self.rng.choice(["syslog", "kern.log"])
        lines = (self.logs / name).read_text().splitlines() if (self.logs / name).exists() else []
        # The repeats of a file that is all of one second cannot be told from a copy of it.
        if len({line[:19] for line in lines}) > 1:
            older = sorted(
                self.logs.glob(f"{name}.[0-9]*"),
                key=lambda p: -int(p.name[len(name) + 1 :].split(".")[0]),
            )
            for path in older:
                number, *ending = path.name[len(name) + 1 :].split(".")
                path.rename(self.logs / ".".join([name, str(int(number) + 1), *ending]))
            move(self.logs / name, self.logs / f"{name}.1")
            (self.logs / name).write_text("")

    def copy_and_truncate(self):
        self.rotate(shutil.copy)

    def compress(self):
        for path in self.some(path for path in self.logs.glob("*.[0-9]")):
            path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes()))
            path.unlink()

    def copy(self):
        for path in self.some(self.logs.iterdir()):
            shutil.copy(path, self.logs / f"copy{next(self.numbers)}")

    def delete(self):
        for path in self.some(self.logs.iterdir(), 2):
            if path.name not in ("syslog", "kern.log"):
                path.unlink()

    def capture(self):
        self.buffer = self.buffer[-self.rng.choice([3, 12]) :] + [self.record() for _ in range(5)]
        (self.logs / "r3.txt").write_text("".join("{} r3 {}\n".format(*r) for r in self.buffer))

    def export(self):
        self.alarms = self.alarms[:10] + [self.record() for _ in range(self.rng.choice([1, 8]))]
        rows = ["time,device,alarm\n", *("{},ne1,{}\n".format(*row) for row in self.alarms)]
        (self.logs / "active.csv").write_text("".join(rows))

    def change_setting(self):
        self.settings = {"timezone": self.rng.choice(ZONES), "year": self.rng.choice([None, 2024])}

    def some(self, paths, count=1):
        paths = sorted(paths)
        return self.rng.sample(paths, min(count, len(paths)))

    def step(self):
        """Only what was read may be destroyed, so that comes first. The rest happens unseen."""
        first = [self.delete, self.capture, self.export, self.append, self.change_setting]
        then = [self.append, self.rotate, self.copy_and_truncate, self.compress, self.copy]
        actions = self.rng.sample(first, 2) + self.rng.choices(then, k=self.rng.randrange(3))
        actions.sort(key=lambda action: action != self.delete)
        for action in actions:
            action()
        self.history.append([action.__name__ for action in actions])

    def read(self):
        read_files(self.home, files_present([str(self.logs)]), Settings(input=self.settings))

    def kill_a_read(self):
        """The spool is left as it stood at one of the read's writes. Nothing could tidy up."""
        left, writes = self.home.path / "left", itertools.count(-self.rng.randrange(4))

        def die(_):
            if next(writes) == 0:
                shutil.copytree(self.home.spool_path, left, ignore_dangling_symlinks=True)
                raise Killed

        with self.monkeypatch.context() as patch:
            patch.setattr(os, "fsync", die)
            patch.setattr("cdlda_pipeline.kernels.CORES", 1)  # no other thread writes meanwhile
            try:
                self.read()
            except Killed:
                shutil.rmtree(self.home.spool_path)
                left.rename(self.home.spool_path)
                return True
        return False

    def held(self):
        pieces = itertools.chain(*Spool(self.home.spool_path).days().values())
        return counted(pq.ParquetFile(piece.path).read(["text", "timestamp"]) for piece in pieces)


def counted(tables):
    """By name and time. A half-written line has its name already."""
    rows = (row for table in tables for row in table.select(["text", "timestamp"]).to_pylist())
    return Counter((" ".join(row["text"].split()[:2]), row["timestamp"]) for row in rows)


def texts(records):
    return Counter(text for text, _ in records.elements())


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_record_is_held_once(tmp_path, monkeypatch, seed):
    if seed % 2:  # the ways of large files
        monkeypatch.setattr(excerpts, "SAMPLE_BYTES", 200)
        monkeypatch.setattr(excerpts, "CONTEXT_BYTES", 200)
        monkeypatch.setattr(reading, "FIRST_BOOKMARK_BYTES", 400)
        monkeypatch.setattr(fingerprints, "TRUSTED_BYTES", 600)
        monkeypatch.setattr(fingerprints, "_HEAD_MARK", 4)
        monkeypatch.setattr(fingerprints, "_END_BYTES", 100)
        monkeypatch.setattr(joining, "_TINY_ROWS", 20)
    world = World(tmp_path, seed, monkeypatch)
    before, unsent, followed = Counter(), Counter(), Counter()
    follower, spool = Follower(world.home), Spool(world.home.spool_path)
    for _ in range(STEPS):
        world.step()
        if world.rng.random() < 0.2 and world.kill_a_read():
            assert world.held() == before
        world.read()
        spool.sweep([])

        held = world.held()
        assert texts(held) == world.written, world.history
        assert all(time == world.time_of(text) for text, time in held - before), "the past changed"
        assert spool.files()["messages"].sum() == held.total()
        new = counted([follower.look([], Settings())])
        unsent, before = unsent + (held - before), held
        assert new <= unsent
        unsent, followed = unsent - new, followed + texts(new)
        assert (world.written - followed).total() <= bool(world.rest)
