import os

import pytest

from cdlda_pipeline.beside import beside, helper


def test_calls_go_to_the_helper_and_a_failure_is_repeated_here():
    with helper(["this"]):  # it prints when it is imported
        assert beside(os.getppid) == os.getpid()
        with pytest.raises(ValueError, match="invalid literal"):
            beside(int, "x")
        assert beside(os.getpid) == os.getpid()
