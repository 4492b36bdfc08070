"""`cdlda label`: name an event or a family. It keeps the name through refits."""

import argparse

from ..errors import InputError
from ..report.html import refresh_report
from ..report.text import terminal_safe
from ..store.dbt import build_marts
from ..store.failure import RunError
from ..store.labels import TABLES, Kind, change_label, unplaced_labels
from ..store.publishing import publish, stage_relabelled, staging
from ..store.tables import read_table
from .options import add_home_option, home_from
from .session import tell, working

LONGEST_TEXT = 2000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "event",
        type=int,
        metavar="ID",
        help="without --family, the id of an event: one family in one place",
    )
    parser.add_argument("--family", action="store_true", help="the id is a family's")
    parser.add_argument("label", nargs="?", metavar="NAME", help='its name; "" takes it back')
    parser.add_argument("--note", metavar="TEXT", help='such as its remedy; "" takes it back')
    parser.add_argument(
        "--role",
        choices=["incident", "routine", "background", ""],
        metavar="ROLE",
        help='incident; or routine or background, which send no alerts; "" takes it back',
    )
    add_home_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Keep the label, and bring the tables, marts and report in line with it."""
    home, parts = home_from(arguments), _parts(arguments)
    home.require()
    kind: Kind = "family" if arguments.family else "event"
    number, table = arguments.event, TABLES[kind]
    if number not in {*read_table(home, table)[f"{kind}_id"], *unplaced_labels(home, kind)}:
        raise InputError(f"There is no {kind} {number}. `cdlda export {table}` lists them.")
    change_label(home, number, kind, **parts)
    with working("Updating the tables and the report"), home.in_use():
        with staging(home) as staged:
            stage_relabelled(home, staged)
            for result in build_marts(home.dbt_path, staged):
                if result.status in ("error", "fail"):
                    raise RunError(f"dbt failed at {result.unique_id}: {result.detail}")
            publish(home, staged)
        refresh_report(home)
    rows = read_table(home, table).set_index(f"{kind}_id")
    if number in rows.index:
        row = rows.loc[number]
        print(terminal_safe(f"{kind.title()} {number} ({row['role']}): {row['label']}"))
        if kind == "event":  # a run's table has the ids of families, and not those of events
            tell("This holds for one event. To label a kind of fault everywhere, add --family.")
    else:
        print(f"Changed the label of {kind} {number}, which the present model lacks.")
    return 0


def _parts(arguments: argparse.Namespace) -> dict[str, str]:
    given = {name: getattr(arguments, name) for name in ("label", "note", "role")}
    parts = {name: terminal_safe(text.strip()) for name, text in given.items() if text is not None}
    if not parts:
        raise InputError("Give a name, a --note or a --role.")
    if max(map(len, parts.values())) > LONGEST_TEXT:
        raise InputError(f"A name or note holds at most {LONGEST_TEXT:,} characters.")
    return parts
