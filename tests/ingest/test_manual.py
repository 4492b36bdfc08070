"""The examples in docs/inputs.md are true."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.ingest.reading import read

MANUAL = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text()
SETTINGS = [tomllib.loads(text)["input"] for text in re.findall(r"(?s)```toml\n(.*?)```", MANUAL)]


@pytest.mark.parametrize(
    "system", ["Apache", "BGL", "HDFS", "HealthApp", "Linux", "OpenStack", "Proxifier", "Spark"]
)
def test_loghub_is_read_with_the_documented_patterns(shared_data, system):
    result = read(shared_data / "loghub-templates" / f"{system}_2k.log", **SETTINGS[-1])
    assert (len(result.messages), result.rejects) == (2000, [])
