"""Progress bars for the stages. They show only while a command has asked for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_shown: list["Progress"] = []


@contextmanager
def shown_on(progress: "Progress") -> Iterator[None]:
    """Show every `task` on this display, unless one is already showing them."""
    if _shown:
        yield
        return
    _shown.append(progress)
    try:
        with progress:
            yield
    finally:
        _shown.pop()


@contextmanager
def task(description: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """A piece of work. Gives the function that advances its bar."""
    if not _shown:
        yield lambda _: None
        return
    progress = _shown[-1]
    handle = progress.add_task(description, total=total)
    try:
        yield lambda done: progress.advance(handle, done)
    finally:
        progress.remove_task(handle)
