import importlib
import sys

import numba
import pytest

CALLER = """
from cdlda_pipeline.kernels import kernel
from callee import STEP, twice

@kernel
def outer(x):
    return twice(x) + STEP
"""
CALLEE = """
from cdlda_pipeline.kernels import inlined
STEP = {step}

@inlined
def twice(x):
    return {factor} * x
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives the kernel as a new process would import it, from a folder of its own each time."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def fresh(factor=2, step=1):
        folder = tmp_path / f"install{len(list(tmp_path.glob('install*')))}"
        folder.mkdir()
        (folder / "caller.py").write_text(CALLER)
        (folder / "callee.py").write_text(CALLEE.format(factor=factor, step=step))
        monkeypatch.syspath_prepend(folder)
        return load_again()

    yield fresh
    forget()


def forget():
    for name in ("caller", "callee"):
        sys.modules.pop(name, None)


def load_again():
    """As the next process would, from the same folder."""
    forget()
    return importlib.import_module("caller").outer


def test_equal_source_is_compiled_once_and_a_change_in_a_callee_is_seen(load):
    assert load()(5) == 11
    again = load()
    assert again(5) == 11 and again.stats.cache_hits
    assert load(factor=3)(5) == 16
    assert load(step=2)(5) == 12


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept_bytes", [0, 40])
def test_a_file_cut_short_is_replaced(load, tmp_path, ending, kept_bytes):
    load()(5)
    [file] = (tmp_path / "cache").rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:kept_bytes])
    assert load_again()(5) == 11
    mended = load_again()
    assert mended(5) == 11 and mended.stats.cache_hits


def test_a_cache_that_cannot_be_written_stops_nothing(load, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert load()(5) == 11
