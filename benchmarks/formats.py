"""How fast each format is read on one core, beside RFC 3164.

python -m benchmarks.formats
"""

import random
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from cdlda_pipeline import Settings
from cdlda_pipeline.ingest import read_file

LINES = 300_000
FORMATS = {
    "RFC 3164": "{t:%b %e %T} {host} {text}",
    "ISO first": "{t:%FT%T.%f}+00:00 {host} {text}",
    "RFC 5424": '<189>1 {t:%FT%T.%f}Z {host} app 123 ID_X [a@1 b="c d" e="f"] {text}',
    "Cisco IOS": "<189>{n}: {host}: *{t:%b %e %T}.123 UTC: {text}",
    "Cisco IOS-XR": "<149>{n}: {host} RP/0/RSP1/CPU0:{t:%b %e %T}.941 UTC: bgp[1051]: {text}",
    "Cisco ASA": "{t:%b %d %Y %T} {host} : {text}",
    "Huawei": "{t:%b %e %Y %T}+08:00 {host} {text}",
    "Fortinet": '<189>date={t:%F} time={t:%T} devname="{host}" level="notice" msg="{text}"',
    "relayed": "{t:%b %e %T} {host} {n}: {t:%b %e %T}.123: {text}",
    "JSON Lines": '{{"time":"{t:%FT%T}Z","host":"{host}","message":"{text}"}}',
}


def lines_per_second(layout: str) -> float:
    """The best of three readings, by CPU time."""
    draw, start = random.Random(0).randrange, datetime(2025, 3, 3)
    lines = (
        layout.format(
            t=start + timedelta(seconds=n / 75),
            n=n,
            host=f"rtr{draw(3500)}",
            text=f"%QOS-4-LIMIT{draw(500)}: Queue of 10.1.{draw(255)}.7 on Gi0/{draw(9)} is full",
        )
        for n in range(LINES)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "2025-03-03.log")
        path.write_text("\n".join(lines) + "\n")
        speeds = []
        for _ in range(3):
            before = time.process_time()
            messages = sum(len(chunk.messages) for chunk in read_file(path, Settings().input))
            speeds.append(messages / (time.process_time() - before))
    return max(speeds)


def main() -> None:
    """Print a line for each format."""
    speeds = {name: lines_per_second(layout) for name, layout in FORMATS.items()}
    for name, speed in speeds.items():
        print(f"{name:<14}{speed:>12,.0f} lines/s{speeds['RFC 3164'] / speed:6.1f} times the time")


if __name__ == "__main__":
    main()
