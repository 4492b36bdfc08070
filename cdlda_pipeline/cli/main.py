"""The entry point: it finds the command, and turns what goes wrong into an exit status."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib.metadata import version

from ..errors import InputError
from ..report.text import terminal_safe
from ..store.failure import RunError
from .start import collect_less_garbage, keep_blas_to_one_thread, run_helper

# Each has a module of its name with `add_arguments` and `run`. Only the one called is imported.
COMMANDS = {
    "demo": "find the faults planted in a simulated network",
    "run": "read logs, print the incidents in them and write the report",
    "watch": "follow the logs, and print and send incidents as they open and clear",
    "parse": "check how files are read: print each line's time, source and text",
    "report": "write the HTML report",
    "show": "print an incident's story, a family or an event, or their raw lines",
    "explain": "say why there was an incident on a source at a time, or why there was none",
    "export": "print or save a table",
    "ui": "keep the results up to date as logs arrive, and serve Dagster's UI",
    "status": "show the days held, the failed checks and the model's age",
    "label": "give a family or an event a name, a note or a role",
    "detect": "print the incidents in other logs, without taking them into the home",
    "prune": "remove old days from the home",
    "compare": "compare CD-LDA with the paper's baselines on your logs",
    "worker": "take steps from a cluster's queue",
}
_MATERIALIZING = ("demo", "run")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 for success, 2 for a user's mistake, and else 1."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        with _head_start(words):
            parser = _parser(words)
            if not words:
                parser.print_help(sys.stderr)
                return 2
            arguments = parser.parse_args(words)
            status = int(arguments.run_command(arguments))
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(str(error), 2)
    except BrokenPipeError:  # as in `cdlda export messages | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (OSError, RunError) as error:
        return _fail(str(error), 1)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)


def _head_start(words: Sequence[str]) -> AbstractContextManager[None]:
    if not words or words[0] not in _MATERIALIZING:
        return nullcontext()
    collect_less_garbage()
    keep_blas_to_one_thread()
    return run_helper()


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cdlda",
        description="Find the faults in unlabelled network logs.",
        epilog="Start with `cdlda demo`, or with `cdlda run PATH` on your own logs.",
    )
    parser.add_argument("--version", action="version", version=version("cdlda-pipeline"))
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description)
        if name in words[:1]:
            module = importlib.import_module(f".{name}", __package__)
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    return parser


def _fail(message: str, status: int) -> int:
    print("cdlda:", "\n".join(map(terminal_safe, message.split("\n"))), file=sys.stderr)
    return status
