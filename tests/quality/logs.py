"""Two days of a small network's logs, and a home that has read them."""

import json

from cdlda_pipeline.settings import Settings
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.reading import read_files


def day_of_logs(day, fault="link down"):
    lines = [
        f"2024-03-{day:02}T10:{minute:02}:00Z core{minute % 2} ntpd: synchronized"
        for minute in range(60)
    ]
    lines += [f"2024-03-{day:02}T10:30:{second:02}Z edge1 ifmgr: {fault}" for second in range(60)]
    return sorted(lines)


def write_logs(folder, lines):
    path = folder / "net.log"
    path.write_text("\n".join(lines) + "\n")
    return path


def window_of(folder, lines=None, **settings):
    home, settings = Home(folder / "home"), Settings(**settings)
    home.create()
    read_files(home, [write_logs(folder, lines or day_of_logs(1) + day_of_logs(2))], settings)
    days = Days(home, settings)
    for day in days.pieces:
        days.rounded(day).build()
    return Window(days)


def change_table(output, name, change):
    change(output.table(name)).to_parquet(output.path(name), index=False)


def change_json(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))
