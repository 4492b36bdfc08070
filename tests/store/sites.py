"""A folder of logs with its spool, and lines to fill it with."""

import gzip
import itertools
from datetime import date, datetime, timedelta

import pandas as pd

from cdlda_pipeline.settings.input import InputSettings
from cdlda_pipeline.store.spool import Spool

START = datetime(2024, 3, 1)
DAY_1, DAY_2, DAY_3 = (date(2024, 3, day) for day in (1, 2, 3))


def log(numbers, host="r1"):
    """Ten lines a day."""
    times = ((n, START + timedelta(minutes=144 * n)) for n in numbers)
    return "".join(f"{time:%Y-%m-%dT%H:%M:%S} {host} app: event {n}\n" for n, time in times)


def capture(numbers):
    """Lines that name no host."""
    return "".join(f"*Mar  1 2024 10:00:{n:02}.000: %SYS-5-RESTART: step {n}\n" for n in numbers)


class Site:
    """A folder of logs and its spool."""

    def __init__(self, folder):
        self.logs = folder / "logs"
        self.logs.mkdir(parents=True)
        self.folder = folder / "spool"
        self.spool = Spool(self.folder)

    def write(self, name, text):
        data = text.encode()
        (self.logs / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return self

    def clear(self):
        for path in self.files:
            path.unlink()
        return self

    def sync(self, **settings):
        """The number of bytes that were parsed."""
        read = []
        self.spool.sync(self.files, InputSettings(**settings), read.append)
        return sum(read)

    @property
    def files(self):
        return sorted(self.logs.iterdir())

    @property
    def digests(self):
        return {day: [p.digest for p in pieces] for day, pieces in self.spool.days().items()}

    @property
    def messages(self):
        pieces = itertools.chain(*self.spool.days().values())
        return pd.concat([pd.read_parquet(piece.path) for piece in pieces], ignore_index=True)

    @property
    def rows(self):
        """The messages as a user sees them."""
        names = self.spool.files().set_index("file_id")["file"].str.rpartition("/")[2]
        messages = self.messages.assign(file=lambda table: table["file_id"].map(names))
        messages = messages.drop(columns=["file_id", "arrival"]).sort_values(["file", "record"])
        return messages.to_csv(index=False)

    @property
    def numbers(self):
        return sorted(int(text.split()[-1]) for text in self.messages["text"])
