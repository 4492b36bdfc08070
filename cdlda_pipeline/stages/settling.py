"""Whether a run would find nothing to do. Knowing that needs none of Dagster."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from ..store.atomic import write_text
from ..store.check_log import blocking_failures
from ..store.labels import all_labels
from ..store.outputs import fingerprint
from ..store.publishing import published
from .days import Days
from .publishing import publication_of
from .window import Window


def is_settled(days: Days, wanted: Collection[date]) -> bool:
    """Whether a run on these very days and settings ended well, and all that it wrote is there."""
    home, mark = days.home, _mark(days)
    if not (mark.exists() and all(map(days.is_held, wanted))) or blocking_failures(home):
        return False
    window, current = Window(days), published(home)
    return (
        current is not None
        and mark.read_text() == current.content == publication_of(window).content
        and current.labels == fingerprint(all_labels(home))
        and home.report_path.is_file()
        and home.report_path.stat().st_mtime_ns == home.warehouse_path.stat().st_mtime_ns
        and all(output.exists for output in window.outputs())
    )


def unsettle(days: Days) -> None:
    """Before a run: if it is killed, the next one must look into Dagster's records."""
    _mark(days).unlink(missing_ok=True)


def settle(days: Days) -> None:
    """After a run that ended well."""
    if current := published(days.home):
        write_text(_mark(days), current.content)


def _mark(days: Days) -> Path:
    """It lies among Dagster's records, so that it goes if they do."""
    return days.home.instance_path(days.settings) / "settled"
