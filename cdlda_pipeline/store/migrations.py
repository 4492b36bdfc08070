"""The steps that bring an older home up to date. They run, in order, when it is opened.

A step's number is its place in `STEPS`, so a new one goes at the end. `home.json` counts those
that are done. A step that is killed runs again from its start, so it must do no harm the second
time, and must change files by `atomic.writing` and the warehouse by `publishing.amending`. It has
only the home: the logs may be long gone. Every command loads this module, so a step imports what
is heavy inside itself.
"""

from collections.abc import Callable

from .atomic import remove
from .folder import Home


def _drop_parsed_dbt_project(home: Home) -> None:
    """It is made again when it is needed."""
    remove(home.dbt_path)


def _note_when_events_occurred(home: Home) -> None:
    """Events are then known again even if this release words or cuts them otherwise."""
    from .identity import note_published_sightings
    from .publishing import published

    if published(home):
        note_published_sightings(home)


def _number_the_records(home: Home) -> None:
    """The spool's pieces get their new columns, and what several files hold counts once."""
    from .spool.upgrade import upgrade_spool

    upgrade_spool(home.spool_path)


def _add_families(home: Home) -> None:
    """The published tables gain roots, families and the ids of incidents."""
    from .first_families import add_families
    from .publishing import published

    if published(home):
        add_families(home)


STEPS: tuple[Callable[[Home], None], ...] = (
    _drop_parsed_dbt_project,
    _note_when_events_occurred,
    _number_the_records,
    _add_families,
)
