"""The kept translation of the dbt project stands for dagster-dbt's own."""

import subprocess
import sys

import pytest

from cdlda_assets import dbt_specs as module
from cdlda_assets.dbt_specs import dbt_specs, translated


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "cache_folder", lambda name: tmp_path)
    return tmp_path


def test_the_kept_specs_are_those_of_dagster_dbt(cache):
    def comparable(spec):
        kept = {k: v for k, v in spec.metadata.items() if k not in module._LIVE_OBJECTS}
        return spec._replace(metadata=kept)

    project = translated()
    models, tests = dbt_specs()
    assert models and tests
    assert models == [*map(comparable, project.specs)]
    assert tests == [*project.check_specs]


@pytest.mark.parametrize("damage", [lambda kept: b"", lambda kept: kept[:-9], lambda kept: b"\xff"])
def test_a_damaged_file_is_made_again(cache, damage):
    before = dbt_specs()
    [file] = cache.iterdir()
    whole = file.read_bytes()
    file.write_bytes(damage(whole))
    assert dbt_specs() == before
    assert file.read_bytes() == whole


def test_the_graph_loads_without_importing_dbt():
    dbt_specs()
    program = (
        "import sys; from cdlda_assets.marts import marts_assets; marts_assets();"
        "print(sorted({'dbt', 'dagster_dbt'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
