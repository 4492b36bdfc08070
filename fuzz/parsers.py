"""Fuzz one parser with atheris: no crash, no hang, and every line accounted for.

python -m fuzz.parsers TARGET FOLDER [libFuzzer's flags, such as -max_total_time=600]

FOLDER keeps the corpus, and in `finds/` one input for each distinct failure. The run goes on after
a failure, and stops at a hang. The kernels are interpreted, so that their branches guide the
fuzzer and a read out of bounds is an error.
"""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import traceback
import zipfile
from collections.abc import Iterator
from pathlib import Path

import atheris
import pyarrow as pa
import pyarrow.parquet as pq
import zstandard

from cdlda_pipeline import kernels

with atheris.instrument_imports(include=["cdlda_pipeline.ingest"]):
    for name in [name for name in sys.modules if name.startswith("cdlda_pipeline.ingest")]:
        del sys.modules[name]  # the package has imported them already
    from cdlda_pipeline.errors import InputError
    from cdlda_pipeline.ingest import lines, members, read_file  # noqa: F401 (imported late)
    from cdlda_pipeline.ingest.formats import CATALOGUE, entries
    from cdlda_pipeline.settings.input import InputSettings

HANG_SECONDS = 120  # of wall time, so that a busy machine does not count
# Most of a file must be readable, so these keep a damaged line from ending the reading.
GOOD_LINE = b"2025-03-04T10:20:30Z good app: up\n"
SETTINGS = InputSettings(year=2025)
TARGETS = ("syslog", "prefixes", "fields", "framing", "tables", "archives")
TABLE = (
    "Title\nDate;Time;Node;Alarm;Port;State;Duration;Count;Level\n"
    '13/03/2025;10:20:30;r1;"LOS\n""x""";1/7;cleared;1h 2m;2;major\n45720.43;;r2;光信号;;;90;;\n'
)


def target_of(entry: entries.Format, content: str) -> str:
    """The target that a sample is a seed for."""
    if isinstance(entry, entries.Framed):
        return "framing"
    if isinstance(entry, entries.Prefix):
        return "prefixes"
    if "{" not in content and "," in content.partition("\n")[0] and "\n" in content:
        return "tables"
    return "syslog" if isinstance(entry, entries.Header) else "fields"


def seeds(target: str) -> Iterator[bytes]:
    """The catalogue's samples, and files that it has none of."""
    for entry in CATALOGUE:
        contents = (sample.content for sample in entry.samples)
        yield from (f"{each}\n".encode() for each in contents if target_of(entry, each) == target)
    if target == "tables":
        yield from (TABLE.encode(name) for name in ("utf-8", "utf-16", "gbk"))
        table = pa.table({"time": [1741083630] * 2, "node": ["r1"] * 2, "alarm": ["LOS", None]})
        pq.write_table(table, columns := io.BytesIO(), compression="none", store_schema=False)
        yield columns.getvalue()
    if target == "archives":
        for compress in (gzip.compress, bz2.compress, lzma.compress, zstandard.compress):
            yield compress(GOOD_LINE) * 2
        with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
            archive.writestr("a/r1.log", GOOD_LINE)
            archive.writestr("r2.gz", gzip.compress(GOOD_LINE))
        with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as bundle:
            info = tarfile.TarInfo("é/in.zip")
            info.size = len(zipped.getvalue())
            bundle.addfile(info, io.BytesIO(zipped.getvalue()))
        yield from (zipped.getvalue(), packed.getvalue()[:3072])


def check(path: Path, data: bytes, target: str) -> None:
    """Read the bytes as a file. A refusal is an answer; anything else that is raised is a find."""
    if target in ("syslog", "prefixes", "fields"):
        data = GOOD_LINE * (data.count(b"\n") + 3) + data
    path.write_bytes(data)
    try:
        chunks = list(read_file(path, SETTINGS))
    except InputError:
        return
    for chunk in chunks:
        chunk.messages.validate(full=True)
        chunk.rejects.validate(full=True)
        others = (chunk.continuation_lines, chunk.header_lines, chunk.blank_lines)
        assert min(others) >= 0
        assert chunk.lines == len(chunk.messages) + len(chunk.rejects) + sum(others)
    is_packed = target == "archives" or data.startswith(b"PAR1")
    if not is_packed and lines.has_plain_line_feeds(data, None):
        in_file = data.count(b"\n")
        assert sum(chunk.lines for chunk in chunks) >= in_file
        for table in (table for chunk in chunks for table in (chunk.messages, chunk.rejects)):
            assert all(1 <= number <= in_file + 1 for number in table["line"].to_pylist())


def main() -> None:
    """Fuzz until libFuzzer's flags say to stop."""
    if len(sys.argv) < 3 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nThe targets are {', '.join(TARGETS)}.")
    target, folder = sys.argv[1], Path(sys.argv[2])
    corpus, finds = folder / target, folder / "finds"
    for made in (corpus, finds):
        made.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)
    kernels._always_compiled = False

    def one_input(data: bytes) -> None:
        try:
            check(folder / "input.log", data, target)
        except Exception as error:  # noqa: BLE001 (each is a find)
            frames = traceback.extract_tb(error.__traceback__)
            place = [frame for frame in frames if "site-packages" not in frame.filename][-1]
            find = (
                finds / f"{target}-{Path(place.filename).stem}-{place.name}-{type(error).__name__}"
            )
            if not find.exists() or len(data) < find.stat().st_size:
                find.write_bytes(data)

    flags = [f"-timeout={HANG_SECONDS}", "-max_len=4096", f"-artifact_prefix={finds}/"]
    atheris.Setup([sys.argv[0], str(corpus), *flags, *sys.argv[3:]], one_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
