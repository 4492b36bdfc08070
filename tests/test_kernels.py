import numpy as np

from cdlda_pipeline import kernels


def watched(monkeypatch):
    monkeypatch.setattr(kernels, "kernel", lambda function: lambda data: "compiled")
    return kernels.lazy_kernel(lambda data: type(data).__name__)


def test_a_lazy_kernel_is_compiled_from_its_first_large_input_on(monkeypatch):
    call = watched(monkeypatch)
    ways = [call(np.zeros(size, np.uint8)) for size in (10, 10, 3_000_000, 10)]
    assert ways == ["memoryview", "memoryview", "compiled", "compiled"]


def test_a_lazy_kernel_in_the_cache_is_loaded_for_less_input(monkeypatch, tmp_path):
    for folder, way in ((tmp_path / "absent", "memoryview"), (tmp_path, "compiled")):
        monkeypatch.setattr(kernels, "cache_folder", lambda _, folder=folder: folder)
        call = watched(monkeypatch)
        assert [call(np.zeros(size, np.uint8)) for size in (10, 500_000)] == ["memoryview", way]


def test_a_lazy_kernel_is_compiled_once_small_inputs_have_taken_long(monkeypatch):
    call = watched(monkeypatch)
    monkeypatch.setattr(kernels.time, "thread_time", iter(np.arange(0, 9, 0.6)).__next__)
    assert [call(np.zeros(1)) for _ in range(3)] == ["memoryview", "memoryview", "compiled"]
