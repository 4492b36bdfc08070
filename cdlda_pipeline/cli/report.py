"""`cdlda report`: write the HTML report."""

import argparse
from pathlib import Path

from ..errors import InputError
from ..report.html import write_report
from .options import add_home_option, home_from
from .session import working


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="where to write it (default: in the home)"
    )
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Write the report on the published results, and print its path."""
    home = home_from(arguments)
    home.require()
    output = (arguments.output or home.report_path).expanduser().resolve()
    if output.exists() and not output.is_file():
        raise InputError(f"--output {output} is not a file. Name one, such as report.html.")
    if output.is_relative_to(home.path) and output.suffix != ".html":
        raise InputError(f"--output {output} lies in the home, so it must end in .html.")
    with working("Writing the report"), home.in_use(), home.connect() as connection:
        try:
            write_report(connection, output)
        except (FileExistsError, FileNotFoundError, NotADirectoryError, PermissionError) as error:
            raise InputError(f"Cannot write {output}: {error.strerror}.") from None
    print(output)
    return 0
