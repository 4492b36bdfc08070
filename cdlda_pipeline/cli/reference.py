"""The command reference, made from the parser. Run this module to print docs/commands.md."""

import argparse
import importlib
from collections.abc import Iterator

from .main import COMMANDS

_HEAD = """\
# Commands

`cdlda COMMAND --help` prints the same. Results go to standard output; progress and warnings go to
standard error. The exit status is 0 for success, 2 for a mistake in the call or the input, and
else 1. [Settings](settings.md) lists what `--set` takes.

This page is made from the parser: `python -m cdlda_pipeline.cli.reference > docs/commands.md`.

| command | does |
| --- | --- |"""
_WIDTH = 100


def reference() -> str:
    """Every command with its arguments, as Markdown."""
    index = [f"| [{name}](#cdlda-{name}) | {_sentence(does)} |" for name, does in COMMANDS.items()]
    return "\n".join([_HEAD, *index, *(line for name in COMMANDS for line in _section(name)), ""])


def _section(name: str) -> Iterator[str]:
    parser = argparse.ArgumentParser(
        f"cdlda {name}",
        add_help=False,
        formatter_class=lambda prog: argparse.HelpFormatter(prog, width=_WIDTH),
    )
    importlib.import_module(f"{__package__}.{name}").add_arguments(parser)
    yield f"\n## cdlda {name}\n\n{_sentence(COMMANDS[name])}\n"
    yield f"```text\n{parser.format_usage()}```\n"
    yield "| argument | meaning |\n| --- | --- |"
    for action in parser._actions:  # argparse has no public list of them
        if action.help != argparse.SUPPRESS:
            meaning = (action.help or "") % vars(action)
            yield f"| `{_spelled(action)}` | {meaning} |"


def _spelled(action: argparse.Action) -> str:
    choices = "{" + ",".join(map(str, action.choices)) + "}" if action.choices else ""
    value = "" if action.nargs == 0 else str(action.metavar or choices or action.dest.upper())
    return f"{', '.join(action.option_strings)} {value}".strip()


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


if __name__ == "__main__":
    print(reference(), end="")
