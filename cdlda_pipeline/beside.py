"""A second process loads the slow libraries and makes the calls that need them.

Great Expectations, matplotlib and dbt take longer to import than a small run takes to compute, and
would leave a core idle meanwhile. The helper is only a saving: without it a call is made here.
"""

import gc
import importlib
import os
import pickle
import select
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

_Result = TypeVar("_Result")

_ORPHAN_SECONDS = 0.1  # between a helper's looks at whether its parent lives

_helpers: dict[str, subprocess.Popen[bytes]] = {}  # by the module that each serves; "" for any
_turn = threading.Lock()


@contextmanager
def helper(modules: Sequence[str], then: str = "", served: str = "") -> Iterator[None]:
    """Have a helper import these modules and take the calls of `beside`, unless we have them.

    `then` names a `module:function` that warms them up. With `served`, the helper takes only the
    calls to that module.
    """
    if served in _helpers or all(name in sys.modules for name in modules):
        yield
        return
    with _process([*modules, then] if then else modules) as process:
        _helpers[served] = process
        try:
            yield
        finally:
            del _helpers[served]


@contextmanager
def in_background(
    function: Callable[..., object], *arguments: object
) -> Iterator[Callable[[float], bool]]:
    """Make one call in a process of its own, for no longer than the block. Nothing comes back.

    Gives a function that waits some seconds for the call's end, and says whether that has come.
    """
    with _process([]) as process:
        with suppress(OSError):
            _send(process, function, arguments)
        yield lambda seconds: bool(select.select([process.stdout], [], [], seconds)[0])


def beside(function: Callable[..., _Result], *arguments: object) -> _Result:
    """The function's result. It must be harmless to call twice: a failure is repeated here."""
    if process := _helpers.get(function.__module__) or _helpers.get(""):
        assert process.stdout
        with _turn, suppress(OSError, EOFError, pickle.UnpicklingError):
            _send(process, function, arguments)
            return pickle.load(process.stdout)
    return function(*arguments)


@contextmanager
def _process(modules: Sequence[str]) -> Iterator[subprocess.Popen[bytes]]:
    """In a session of its own, so that Ctrl-C reaches only us. It ends when we do."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(os.getpid()), *modules],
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


def _end_with(parent: int) -> None:
    """A call may write in the home, which the next command takes for its own once ours is dead."""
    while os.getppid() == parent:
        time.sleep(_ORPHAN_SECONDS)
    os._exit(1)


def _serve(parent: str, *modules: str) -> None:
    threading.Thread(target=_end_with, args=[int(parent)], daemon=True).start()
    answers: Any = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is no answer
    gc.disable()  # imports make millions of objects, and no garbage
    for name, _, function in (each.partition(":") for each in modules):
        module = importlib.import_module(name)
        if function:
            getattr(module, function)()
    gc.freeze()
    gc.enable()
    while True:
        call, arguments = pickle.load(sys.stdin.buffer)
        answers.write(pickle.dumps(call(*arguments)))
        answers.flush()


if __name__ == "__main__":
    _serve(*sys.argv[1:])
