"""Files whose harm shows only at their true size end the command with their cause."""

import io
import subprocess
import sys
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from cdlda_pipeline.cli.main import main
from tests.ingest.test_containers import as_zip

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
from cdlda_pipeline.cli.main import main
sys.exit(main(sys.argv[1:]))
"""


def test_parquet_that_decodes_to_four_gigabytes_is_refused_in_two(tmp_path):
    texts = pa.DictionaryArray.from_arrays(np.zeros(40_000, np.int32), ["x" * 100_000])
    table = pa.table({"time": [1741083630] * len(texts), "message": texts})
    pq.write_table(table, tmp_path / "long.parquet", store_schema=False)
    words = [sys.executable, "-c", CAPPED, "parse", tmp_path / "long.parquet"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert "more than the limit of 256 MiB" in done.stderr
    assert done.returncode == 2


def test_a_flipped_bit_far_into_a_sheet_is_named(tmp_path, capsys):
    book = openpyxl.Workbook()
    book.active.append(["time", "host", "alarm"])
    for number in range(300):
        book.active.append([datetime(2025, 3, 4, 10, *divmod(number, 60)), "r1", "LOS"])
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as parts:
        stored = as_zip({name: parts.read(name) for name in parts.namelist()})
    (tmp_path / "a.xlsx").write_bytes(b"<v>45721".join(stored.rsplit(b"<v>45720", 1)))
    assert main(["parse", str(tmp_path / "a.xlsx")]) == 2
    assert "the workbook is damaged" in capsys.readouterr().err
