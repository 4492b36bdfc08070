"""How fast each format of the catalogue is read, in CPU time, beside RFC 3164.

python -m benchmarks.formats [--lines 200000] [NAME...]
"""

import argparse
import random
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from cdlda_pipeline import Settings
from cdlda_pipeline.ingest import read_file
from cdlda_pipeline.ingest.formats import CATALOGUE
from cdlda_pipeline.ingest.formats.entries import Format, Keys

BASE = "Mar  4 10:20:30 r1 %QOS-4-LIMIT7: Queue is full"
ROUNDS = 3
_TIME = re.compile(r"(?<=1\d:)20:3\d|(?<=10)2030|(?<=17410)836[23]\d")


def records(content: str, text: str, count: int) -> Iterator[str]:
    """A sample, over and over, with 3,500 hosts, a rising time, and numbers in its text."""
    draw = random.Random(0).randrange
    header, _, below = content.partition("\n")
    if below and header != "[" and not _TIME.search(header):
        yield f"{header}\n"
        content = below
    is_counted = bool(re.match(r"\d+ <", content))
    if is_counted:
        content = re.split(r"\d+ (?=<)", content)[-1]
    words = [word for word in re.findall(r"[A-Za-z]+", text) if word in content]
    before, word, after = content.rpartition(words[-1]) if words else (content, "", "")
    layout = f"{before}{word}\0{after}".replace("{", "{{").replace("}", "}}")
    layout = _TIME.sub(lambda found: f"{{t[{len(found[0])}{':' * (':' in found[0])}x]}}", layout)
    layout = re.sub(r"\br1\b", "{host}", layout).replace("\0", "{more}").replace("5:x", "clock")
    for number in range(count):
        minute, second = divmod(number * 3000 // count, 60)
        record = layout.format(
            t={
                "clock": f"{minute:02}:{second:02}",
                "4x": f"{minute:02}{second:02}",
                "5x": 82_400 + 60 * minute + second,
            },
            host=f"rtr{draw(3500)}",
            more=f" at 10.1.{draw(255)}.7 on Gi0/{draw(9)}",
        )
        yield f"{len(record)} {record}" if is_counted else f"{record}\n"


def seconds_a_message(path: Path) -> float:
    """Of one reading."""
    before = time.process_time()
    messages = sum(len(chunk.messages) for chunk in read_file(path, Settings().input))
    return (time.process_time() - before) / messages


def limit_of(entry: Format) -> int:
    """How many times RFC 3164's time it may take: more for JSON and CSV with quotes."""
    content = entry.samples[0].content
    is_quoted_csv = re.search(r'(?m)(^|,)"', content) and (
        isinstance(entry, Keys) or "," in content
    )
    return 5 if '{"' in content or is_quoted_csv else 3


def main() -> None:
    """Print a line for each format. It is read in turns with RFC 3164, and the best times count."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the formats with one of these in their name")
    parser.add_argument("--lines", type=int, default=200_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        base, path = Path(folder, "base-2025-03-04.log"), Path(folder, "2025-03-04.log")
        base.write_text("".join(records(BASE, "full", arguments.lines)))
        for entry in CATALOGUE:
            if arguments.names and not any(name in entry.name for name in arguments.names):
                continue
            sample = entry.samples[0]
            path.write_text("".join(records(sample.content, sample.text, arguments.lines)))
            rounds = [(seconds_a_message(base), seconds_a_message(path)) for _ in range(ROUNDS)]
            peer, own = map(min, zip(*rounds, strict=True))
            verdict = "" if own <= limit_of(entry) * peer else f"  over {limit_of(entry)}"
            print(f"{entry.name:<48}{1 / own:>10,.0f} a second{own / peer:5.1f} times{verdict}")


if __name__ == "__main__":
    main()
