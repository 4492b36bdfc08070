"""One event in the terminal, and the raw lines of one of its occurrences."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.text import Text

from ..store.lines import Line
from .events import EventDetail, OccurrenceDetail
from .evidence import Evidence
from .terminal import print_table, print_title, say
from .text import terminal_safe
from .wording import counted, duration, moment, percent, some_of

_BAR_WIDTH = 10


def print_event(
    event: EventDetail, occurrences: Sequence[OccurrenceDetail], console: Console
) -> None:
    """Print the event's signature, its sources and these occurrences."""
    say(console, f"Event {event.event_id} ({event.role}): {event.label}", "bold")
    if event.note:
        say(console, event.note)
    totals = f"{counted(event.messages, 'message')}, {counted(event.occurrences, 'occurrence')}"
    say(console, totals + (", new." if event.is_new else "."))

    print_title(console, "Signature", len(event.templates), event.template_count)
    templates = [
        (*share_cells(part.share), f"{part.name}  | on {some_of(part.sources, part.source_count)}")
        for part in event.templates
    ]
    print_table(["Share", "", "Template"], templates, console)

    print_title(console, "Sources", len(event.sources), event.source_count)
    sources = [(*share_cells(part.share), part.name) for part in event.sources]
    print_table(["Share", "", "Source"], sources, console)

    if occurrences:
        print_title(console, "Occurrences")
        history = [
            (moment(o.start), duration(o.end - o.start), o.top_source, f"{o.messages:,}")
            for o in sorted(occurrences, key=lambda occurrence: occurrence.start)
        ]
        print_table(["Start (UTC)", "Lasted", "Top source", "Messages"], history, console)


def print_evidence(occurrence: OccurrenceDetail, evidence: Evidence, console: Console) -> None:
    """Print one occurrence's telling lines, and the order in which its sources joined in."""
    for title, lines in evidence.lines.items():
        print_title(console, f"{title}, in the occurrence of {moment(occurrence.start)}")
        for text in located(lines):
            console.print(Text(text), soft_wrap=True)
    if evidence.searched_until:
        say(console, f"Only the lines before {moment(evidence.searched_until)} were searched.")
    if occurrence.source_count > 1:
        print_title(
            console, "Sources as they joined in", len(evidence.joins), occurrence.source_count
        )
        joins = [
            (f"{j.time:%Y-%m-%d %H:%M:%S}", j.source, f"{j.messages:,}") for j in evidence.joins
        ]
        print_table(["First line (UTC)", "Source", "Messages"], joins, console)


def located(lines: Iterable[Line]) -> Iterable[str]:
    """Each line as `file:line: text`, the form that editors can jump to."""
    return (terminal_safe(f"{line.file}:{line.line}: {line.raw}") for line in lines)


def share_cells(share: float) -> tuple[str, str]:
    """A share as a figure and as a bar."""
    return percent(share), "#" * round(share * _BAR_WIDTH)
