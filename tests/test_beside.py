import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

from cdlda_pipeline.beside import beside, helper


def test_calls_go_to_the_helper_and_a_failure_is_repeated_here():
    with helper(["this"]):  # it prints when it is imported
        assert beside(os.getppid) == os.getpid()
        with pytest.raises(ValueError, match="invalid literal"):
            beside(int, "x")
        assert beside(os.getpid) == os.getpid()


def test_a_prepared_helper_serves_its_own_module_alone():
    with helper(["this"], "os:getpid", served=os.getpid.__module__):
        assert beside(os.getpid) != os.getpid()
        assert beside(threading.get_native_id) == threading.get_native_id()


def test_a_helper_in_the_middle_of_a_call_ends_with_its_parent():
    program = """
import os, time
from cdlda_pipeline.beside import beside, helper
with helper(["this"]):
    print(beside(os.getpid), flush=True)
    beside(time.sleep, 600)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        orphan = psutil.Process(int(parent.stdout.readline()))
        time.sleep(0.5)  # for the call to begin
        parent.kill()
    try:
        for _ in range(600):
            if not orphan.is_running() or orphan.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.1)
    except psutil.NoSuchProcess:
        return
    orphan.kill()
    pytest.fail("the helper lives on")
