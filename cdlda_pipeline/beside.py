"""A second process loads the slow libraries and makes the calls that need them.

Great Expectations, matplotlib and dbt take longer to import than a small run takes to compute, and
would leave a core idle meanwhile. The helper is only a saving: without it a call is made here.
"""

import gc
import importlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

_Result = TypeVar("_Result")

_helpers: list[subprocess.Popen[bytes]] = []
_turn = threading.Lock()


@contextmanager
def helper(modules: Sequence[str]) -> Iterator[None]:
    """Have a helper import these modules, in order, and take the calls of `beside`."""
    if _helpers or all(name in sys.modules for name in modules):
        yield
        return
    with _process(modules) as process:
        _helpers.append(process)
        try:
            yield
        finally:
            _helpers.pop()


@contextmanager
def in_background(function: Callable[..., object], *arguments: object) -> Iterator[None]:
    """Make one call in a process of its own, for no longer than the block. Nothing comes back."""
    with _process([]) as process:
        with suppress(OSError):
            _send(process, function, arguments)
        yield


def beside(function: Callable[..., _Result], *arguments: object) -> _Result:
    """The function's result. It must be harmless to call twice: a failure is repeated here."""
    for process in _helpers[-1:]:
        assert process.stdout
        with _turn, suppress(OSError, EOFError, pickle.UnpicklingError):
            _send(process, function, arguments)
            return pickle.load(process.stdout)
    return function(*arguments)


@contextmanager
def _process(modules: Sequence[str]) -> Iterator[subprocess.Popen[bytes]]:
    """In a session of its own, so that Ctrl-C reaches only us. It ends when its input does."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *modules],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        process.kill()
        with suppress(BrokenPipeError):
            process.communicate()


def _send(process: subprocess.Popen[bytes], function: object, arguments: object) -> None:
    assert process.stdin
    process.stdin.write(pickle.dumps((function, arguments)))
    process.stdin.flush()


def _serve(modules: Sequence[str]) -> None:
    answers: Any = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is no answer
    gc.disable()  # imports make millions of objects, and no garbage
    for name in modules:
        importlib.import_module(name)
    gc.freeze()
    gc.enable()
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        answers.write(pickle.dumps(function(*arguments)))
        answers.flush()


if __name__ == "__main__":
    _serve(sys.argv[1:])
