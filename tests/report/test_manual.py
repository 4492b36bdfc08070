"""The manual's commands are true."""

import re
import shlex
from pathlib import Path

import pytest

from cdlda_pipeline.cli.main import _parser
from cdlda_pipeline.cli.reference import reference

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def commands_in(page):
    """The words after `cdlda` in each line of the page's shell blocks."""
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text().replace("\\\n", " "), re.DOTALL)
    for line in re.findall(r"^(?:\w+=\S+ )*cdlda (.*)", "".join(blocks), re.MULTILINE):
        yield shlex.split(re.split(r" (?:[|>&]|2>)", line)[0], comments=True)


def test_the_command_reference_is_current():
    renew = "python -m cdlda_pipeline.cli.reference > docs/commands.md"
    assert (ROOT / "docs" / "commands.md").read_text() == reference(), f"Run: {renew}"


@pytest.mark.parametrize("page", [p for p in PAGES if any(commands_in(p))], ids=lambda p: p.name)
def test_the_parser_takes_every_command_in_the_manual(page):
    for words in commands_in(page):
        assert _parser(words).parse_args(words).run_command
