from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from cdlda_pipeline import kernels

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],  # a busy machine fails no test
    database=None,
    max_examples=50,
)
settings.load_profile("seeded")


@pytest.fixture(params=["interpreted", "compiled"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(kernels, "_always_compiled", request.param == "compiled")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real logs beside the checkout. They have their own licences."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder
