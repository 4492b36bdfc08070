"""The examples in docs/inputs.md are true."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.ingest.reading import read, write

MANUAL = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text()
FORMATS = re.findall(r"^\| [^|]+ \| `(.*10:20:30.*|\{.*)` \|$", MANUAL, re.MULTILINE)
SETTINGS = [tomllib.loads(text)["input"] for text in re.findall(r"(?s)```toml\n(.*?)```", MANUAL)]


def test_each_format_gives_the_time_and_source_that_the_page_promises(tmp_path):
    result = read(write(tmp_path, FORMATS, "r1.log"), **SETTINGS[0] | {"timezone": "UTC"})
    assert len(FORMATS) > 15
    assert {time[:19] for time in result.times} == {"2025-03-04 10:20:30"}
    assert result["source"] == ["r1"] * len(FORMATS)


@pytest.mark.parametrize(
    "system", ["Apache", "BGL", "HDFS", "HealthApp", "Linux", "OpenStack", "Proxifier", "Spark"]
)
def test_loghub_is_read_with_the_documented_patterns(shared_data, system):
    result = read(shared_data / "loghub-templates" / f"{system}_2k.log", **SETTINGS[-1])
    assert (len(result.messages), result.rejects) == (2000, [])
