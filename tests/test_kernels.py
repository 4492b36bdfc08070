import numpy as np

from cdlda_pipeline import kernels


def watched(monkeypatch):
    monkeypatch.setattr(kernels, "kernel", lambda function: lambda data: "compiled")
    return kernels.lazy_kernel(lambda data: type(data).__name__)


def test_a_lazy_kernel_is_compiled_from_its_first_large_input_on(monkeypatch):
    call = watched(monkeypatch)
    ways = [call(np.zeros(size, np.uint8)) for size in (10, 10, 3_000_000, 10)]
    assert ways == ["memoryview", "memoryview", "compiled", "compiled"]


def test_a_lazy_kernel_is_compiled_once_small_inputs_have_taken_long(monkeypatch):
    call = watched(monkeypatch)
    monkeypatch.setattr(kernels.time, "thread_time", iter(np.arange(0, 9, 0.6)).__next__)
    assert [call(np.zeros(1)) for _ in range(3)] == ["memoryview", "memoryview", "compiled"]
