"""Whether the warehouse holds a window's results, and which files it no longer needs."""

from datetime import date

from ..store.atomic import remove, remove_abandoned
from ..store.dbt import project_version
from ..store.folder import Home
from ..store.labels import all_labels
from ..store.outputs import code_version, fingerprint
from ..store.publishing import Publication, published
from .days import Days
from .window import Window

_WAREHOUSE_CODE = ("stages/warehouse.py", "store/warehouse.py", "quality/**/*.py")


def publication_of(window: Window) -> Publication:
    """What publishing this window would record."""
    home, days = window.home, window.days
    files = [piece.path for day in window.held for piece in days.pieces[day]]
    files += days.spool.reject_paths()
    paths = [str(path.relative_to(home.path)) for path in files]
    content = fingerprint(
        (window.results.version, paths, days.spool.files().to_json(), window.settings),
        (home.path, code_version(*_WAREHOUSE_CODE), project_version()),
    )
    return Publication(
        content=content,
        labels=fingerprint(all_labels(home)),
        days={day: days.digest(day) for day in window.held},
        paths=paths + [str(output.folder.relative_to(home.path)) for output in window.outputs()],
    )


def is_published(window: Window) -> bool:
    """Whether the warehouse already holds this window's results, with today's labels."""
    current = published(window.home)
    return current is not None and current.version == publication_of(window).version


def sweep(home: Home) -> None:
    """Delete what neither the warehouse nor the home's days need, unless a step is at work."""
    with home.lock("files", wait=False) as alone:
        if not alone:
            return
        current = published(home)
        keep = {home.path / path for path in current.paths} if current else set()
        days = Days(home, home.settings)
        keep |= {output.folder for output in days.outputs(days.held())}
        outputs = [*home.days_path.glob("*/*"), *home.window_path.glob("*")]
        for path in set(outputs) - keep:
            remove(path)
        for folder in home.days_path.glob("*"):
            if not any(folder.iterdir()) and date.fromisoformat(folder.name) not in days.pieces:
                folder.rmdir()
        days.spool.sweep(keep)
        remove_abandoned(home.path)
