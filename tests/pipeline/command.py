"""Run `cdlda` in a process of its own, without paying for its imports each time."""

import io
import json
import multiprocessing
import os
import re
import resource
import signal
import sys
import traceback
from dataclasses import dataclass

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.pipeline.warm"])


@dataclass(frozen=True)
class Outcome:
    status: int
    output: bytes = b""
    errors: str = ""

    @property
    def text(self):
        return self.output.decode()

    @property
    def json(self):
        return json.loads(self.output)


@dataclass(frozen=True)
class Mishap:
    """At the first audit `event` with a path that matches: SIGKILL, or no more room on disk."""

    event: str
    path: str
    kind: str = "kill"

    def __call__(self, event, arguments):
        if event != self.event or not re.search(self.path, " ".join(map(str, arguments[:2]))):
            return
        if self.kind == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))


class Command:
    def __init__(self, *words, mishap=None):
        self._answer, sender = _FORKS.Pipe(duplex=False)
        words = [str(word) for word in words]
        self._process = _FORKS.Process(target=_main, args=(words, mishap, dict(os.environ), sender))
        self._process.start()
        sender.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()

    def wait(self, seconds=900):
        assert self._answer.poll(seconds), f"no answer within {seconds} s"
        try:
            return self._answer.recv()
        except EOFError:
            self._process.join()
            return Outcome(self._process.exitcode)


def attempt(*words, mishap=None):
    with Command(*words, mishap=mishap) as command:
        return command.wait()


def cdlda(*words):
    outcome = attempt(*words)
    assert outcome.status == 0, outcome.errors
    return outcome


def _main(words, mishap, environment, sender):
    from cdlda_pipeline.cli.main import main

    os.environ.clear()
    os.environ.update(environment)
    sys.stdout, sys.stderr = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    if mishap:
        sys.addaudithook(mishap)
    try:
        status = main(words)
    except SystemExit as stop:
        status = stop.code
    except Exception:  # noqa: BLE001 - as the interpreter would
        status = 1
        traceback.print_exc()
    sys.stdout.flush()
    sender.send(Outcome(status, sys.stdout.buffer.getvalue(), sys.stderr.getvalue()))
