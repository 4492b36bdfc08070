"""The pieces of markup of which a report has tens of thousands, too many for a template's macro.

Every text in them passes through `escaped`.
"""

import html
from collections.abc import Container, Iterable, Sequence
from datetime import datetime
from functools import cache, lru_cache

from markupsafe import Markup

from ..store.lines import Line
from .drawing import WIDTH, Drawing
from .events import OccurrenceDetail, Share
from .story import Bar, Story
from .text import terminal_safe
from .wording import clock, counted, duration, moment, percent, some_of, times

_MOST_CHARACTERS = 600
_MOST_PARTS = 6  # of a message of several lines; the last holds the rest
_TRACK_CELLS = 200


def shortened(text: str) -> str:
    """Cut a text to length and spell out its control codes."""
    if len(text) > _MOST_CHARACTERS:
        text = f"{text[:_MOST_CHARACTERS]}…"
    return text if text.isprintable() else terminal_safe(text)


@lru_cache(maxsize=1 << 12)
def escaped(text: str) -> str:
    """The shortened text, as markup that shows it."""
    return html.escape(shortened(text))


def link(text: str, anchor: str, anchors: Container[str]) -> Markup:
    """The text, as a link if its page is among those that the file holds."""
    shown = escaped(text)
    return Markup(f'<a href="#{escaped(anchor)}">{shown}</a>' if anchor in anchors else shown)


def marks(occurrence: OccurrenceDetail) -> Markup:
    """Its tags: its role, or that it is open, and the first of its family."""
    return Markup(_marks(occurrence))


def occurrences(some: Iterable[OccurrenceDetail]) -> Markup:
    """A table's row for each."""
    return Markup(
        "".join(
            f'<tr><td class="word"><a href="#{each.anchor}">{moment(each.start)}</a>'
            f'<td>{escaped(each.summary)}{_marks(each)}<td class="figure">{duration(each.length)}'
            for each in some
        )
    )


def svg(drawing: Drawing) -> Markup:
    """The devices and links."""
    parts = []
    for edge in drawing.edges:
        one, other, (near, far) = edge.one, edge.other, map(escaped, edge.ports)
        kind = ' class="hit"' * one.is_root
        parts.append(f'<path d="M{one.x} {one.y}L{other.x} {other.y}"{kind}/>')
        if near:
            parts.append(f'<text class="near" x="{one.x + 14}" y="{one.y - 7}">{near}</text>')
        if far:
            parts.append(f'<text class="far" x="{other.x - 14}" y="{other.y - 7}">{far}</text>')
    for node in drawing.nodes:
        kind, radius = (' class="root"', 10) if node.is_root else ("", 7)
        parts.append(
            f'<g{kind}><circle cx="{node.x}" cy="{node.y}" r="{radius}"/>'
            f'<text x="{node.name_x}" y="{node.name_y}">{escaped(node.name)}</text></g>'
        )
    return Markup(
        f'<svg viewBox="0 0 {WIDTH} {drawing.height}" role="img" '
        f'aria-label="The devices and links involved">{"".join(parts)}</svg>'
    )


def lines(some: Iterable[Line], folder: str) -> Markup:
    """A list item for each raw line."""
    return Markup("".join(f"<li>{_raw(line, folder)}</li>" for line in some))


def steps(story: Story, start: datetime, folder: str) -> Markup:
    """A list item for each step, with its line."""
    return Markup(
        "".join(
            f'<li class="{escaped(step.kind)}"><p><time>{clock(step.time, start)}</time> '
            f"<b>{escaped(step.title)}</b></p>{_raw(step.line, folder)}</li>"
            for step in story.steps
        )
    )


def conditions(story: Story, start: datetime, folder: str) -> Markup:
    """Each condition as a bar from raise to clear, which opens to show those two lines."""
    return Markup("".join(_condition(story, bar, start, folder) for bar in story.bars))


def shares(parts: Sequence[Share], *, raw: bool) -> Markup:
    """A list item with a bar for each share. `raw` says that their names are text from a log."""
    # Hundreds of places each have a tiny share, so their bars are held against the first.
    full = parts[0].share if parts and parts[0].times else 1
    return Markup("".join(_share(part, full, ' class="raw"' * raw) for part in parts))


def _marks(occurrence: OccurrenceDetail) -> str:
    if occurrence.role != "incident":
        return f' <span class="tag">{escaped(occurrence.role)}</span>'
    is_open = ' <span class="tag open">open</span>' * occurrence.is_open
    return is_open + ' <span class="tag new">new</span>' * occurrence.family_is_new


def _raw(line: Line | None, folder: str) -> str:
    if not line:
        return ""
    parts = '</div><div class="raw">'.join(map(escaped, line.raw.split("\n", _MOST_PARTS - 1)))
    where = f"{escaped(line.file.removeprefix(folder))}:{line.line}"
    if line.severity is not None:
        where += f" · {line.severity_name}"
    if line.count > 1:
        where += f" · {times(line.count)}"
    return f'<div class="raw">{parts}</div><div class="where">{where}</div>'


def _condition(story: Story, bar: Bar, start: datetime, folder: str) -> str:
    length = duration(bar.end - bar.start) if bar.end else "not cleared"
    if len(bar.spans) > 1:
        length = f"{counted(len(bar.spans), 'time')}{' in' if bar.end else ','} {length}"
    track = "".join(map(_stretch, story.cells(bar, _TRACK_CELLS)))
    raised = _raw(bar.raised, folder) or f'<div class="raw">{escaped(bar.template)}</div>'
    cleared = f'<p class="note">Cleared at {clock(bar.end, start)}</p>' if bar.end else ""
    return (
        f'<details><summary><span>{escaped(bar.name)}</span><span class="figure soft">{length}'
        f"</span><small>{escaped(bar.phrase)}</small>"
        f'<span class="track{"" if bar.end else " open"}">{track}</span></summary>'
        f'<p class="note">Raised at {clock(bar.start, start)}</p>{raised}'
        f"{cleared}{_raw(bar.cleared, folder)}</details>"
    )


@cache
def _stretch(cells: tuple[int, int]) -> str:
    left, right = (100 * cell / _TRACK_CELLS for cell in cells)
    return f'<i style="left:{left:g}%;width:{right - left:g}%"></i>'


def _share(part: Share, full: float, attributes: str) -> str:
    where = ""
    if part.sources:
        where = f'<p class="note">on {escaped(some_of(part.sources, part.source_count))}</p>'
    size = times(part.times) if part.times else escaped(percent(part.share))
    return (
        f"<li><span><span{attributes}>{escaped(part.name)}</span>{where}</span>"
        f'<span class="figure">{size}</span>'
        f'<span class="bar"><i style="width:{100 * part.share / full:.1f}%"></i></span></li>'
    )
