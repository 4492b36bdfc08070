"""One file, from its bytes to chunks of messages and rejects: whole, or from a bookmark on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from pathlib import Path

from ..errors import InputError
from ..settings.input import InputSettings
from .batch import Batch, Role
from .content import open_content
from .excerpts import CONTEXT_BYTES, excerpt_from, open_ranges, start_of_last
from .files import is_bundle
from .finishing import Finisher, Memory, Recall, count_lines
from .lines import SAMPLE_BYTES
from .readers import can_resume, read_batches
from .records import Chunk
from .times.clock import Origin
from .times.years import modification_time

SKIPPED = "Left out, as input.skip says."
# Less is read whole as quickly as its excerpt, and too few lines have yet to settle much.
FIRST_BOOKMARK_BYTES = SAMPLE_BYTES + CONTEXT_BYTES

Progress = Callable[[int], None] | None


def read_file(
    path: str | Path, settings: InputSettings, progress: Progress = None
) -> Iterator[Chunk]:
    """Read a file of any known format, a few megabytes at a time.

    `progress` gets the bytes on disk that were read since its last call. Each note comes once.
    """
    yield from Reader(Path(path), settings.for_file(path)).read(progress)


@dataclass(frozen=True)
class Bookmark:
    """The line of a file's last message. That may yet grow, so reading goes on from there."""

    offset: int
    line: int
    memory: Memory
    counts: dict[str, int]  # of the lines from there on: those of a `Chunk`, records and rejected


class Reader:
    """One reading of a file, under the settings for that file.

    `name` stands for the path where a source or year is taken from it, and `year` is the one that
    the modification time gave before. Of a file that can be resumed, `size` bytes are read.
    """

    def __init__(
        self,
        path: Path,
        settings: InputSettings,
        name: Path | None = None,
        year: int | None = None,
        size: int | None = None,
    ) -> None:
        self.year = year
        self._path, self._settings, self._name, self._size = path, settings, name or path, size
        self._last: tuple[Finisher, Batch, int] | None = None

    @cached_property
    def is_lines(self) -> bool:
        """Whether it is plain lines, to which more may be added."""
        with open_content(self._path) as content:
            sample = content.read(SAMPLE_BYTES)
            return not content.is_compressed and can_resume(sample, self._settings)

    def read(self, progress: Progress = None) -> Iterator[Chunk]:
        """The whole file."""
        if self._settings.skip:
            yield Chunk.of_note(SKIPPED)
        elif self._is_bundle():
            yield from self._members(progress)
        else:
            yield from self._chunks(self._batches(progress=progress), Memory(), range(0), None)

    def read_from(self, mark: Bookmark, recall: Recall, progress: Progress) -> Iterator[Chunk]:
        """What a whole read gives from the bookmark on, if the bytes before it are the same."""
        excerpt = excerpt_from(self._path, mark.offset, self._size or self._path.stat().st_size)
        opener = partial(open_ranges, ranges=excerpt.ranges)
        batches = (
            replace(batch, numbers=batch.numbers + mark.line - excerpt.line)
            for batch in read_batches(self._path, self._settings, False, progress, opener)
        )
        context = range(mark.line - excerpt.context_lines, mark.line)
        return self._chunks(batches, mark.memory, context, recall)

    def bookmark(self) -> Bookmark | None:
        """Where to go on from, once all is read. There is none in a small or a packed file."""
        if not (self._last and self._size and self.is_lines):
            return None
        finisher, batch, line = self._last
        last = batch.from_line(line)
        offset = start_of_last(int(last.numbers[-1]) - line + 1, self._path, self._size)
        if offset is None or offset < FIRST_BOOKMARK_BYTES:
            return None
        rows = {"records": last.roles == Role.MESSAGE, "rejected": last.roles >= Role.UNREADABLE}
        counts = count_lines(last) | {name: int(is_one.sum()) for name, is_one in rows.items()}
        return Bookmark(offset, line, finisher.memory_before(last), counts)

    def _is_bundle(self) -> bool:
        with open_content(self._path) as content, _naming(self._path):
            return is_bundle(content.read(512), self._path)

    def _members(self, progress: Progress) -> Iterator[Chunk]:
        from .members import read_members  # which reads each member as a file

        with _naming(self._path):
            yield from read_members(self._path, self._name, self._settings)
        if progress:
            progress(self._path.stat().st_size)

    def _batches(self, thinned: bool = False, progress: Progress = None) -> Iterator[Batch]:
        if self._size is None or not self.is_lines:
            return read_batches(self._path, self._settings, thinned, progress)
        opener = partial(open_ranges, ranges=[range(self._size)])
        return read_batches(self._path, self._settings, thinned, progress, opener)

    def _chunks(
        self, batches: Iterator[Batch], memory: Memory, context: range, recall: Recall | None
    ) -> Iterator[Chunk]:
        with _naming(self._path):
            if not (first := next(batches, None)):
                return
            file = Origin(self._name, modification_time(self._path), self.year)
            finisher = Finisher(file, self._settings, first, self._batches, memory, recall)
            batches = chain(iter([first]), batches)
            del first
            for batch in batches:
                if len(batch.numbers) and batch.numbers[0] < context.stop:
                    numbers = batch.numbers[batch.entries.rows]
                    is_context = (numbers >= context.start) & (numbers < context.stop)
                    finisher.skim(batch.entries.where(is_context))
                    batch = batch.from_line(context.stop)
                    if not len(batch.numbers):
                        continue
                chunk = finisher.finish(batch)
                lines = chunk.messages["line"]
                self._last = (finisher, batch, lines[-1].as_py()) if len(lines) else None
                self.year = finisher.clock.guessed_year
                yield chunk


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
