import pytest
from pydantic import ValidationError

from cdlda_pipeline.settings.method import ModelSettings


@pytest.mark.parametrize("k", ["2..4", "2-4", "2:4", " 2 to 4 ", "[2, 4]", [2, 4], (2, 4)])
def test_a_range_has_many_spellings_and_one_meaning(k):
    assert ModelSettings(k=k) == ModelSettings(k="2..4")
    assert ModelSettings(k=k).ks == (2, 3, 4)


@pytest.mark.parametrize(("k", "ks"), [(7, (7,)), ("7", (7,)), (0, (0,)), (None, None)])
def test_a_number_is_one_k(k, ks):
    assert ModelSettings(k=k).ks == ks


@pytest.mark.parametrize("k", [-1, 2.5, True, "many", "9..2", "2..", [1, 2, 3], 10**6])
def test_anything_else_is_refused(k):
    with pytest.raises(ValidationError, match="range"):
        ModelSettings(k=k)


def test_the_hdp_brings_an_engine():
    assert ModelSettings(k="HDP").engine == "gibbs"
    assert ModelSettings(k="hdp", engine="spectral").engine == "spectral"
