"""An incident's story and a family in the terminal."""

from collections.abc import Sequence

from rich.console import Console

from .events import OccurrenceDetail
from .families import FamilyDetail
from .story import Bar, Story
from .terminal import print_table, print_title, say
from .terminal_event import located, share_cells
from .wording import clock, counted, duration, moment, some_of

_TRACK_WIDTH = 24
_NAMED_SOURCES = 8


def print_heading(incident: OccurrenceDetail, console: Console) -> None:
    """Print what broke, where it began, what it reached, and whether it has happened before."""
    state = incident.state if incident.role == "incident" else incident.role
    say(console, f"Incident {incident.incident_id} ({state}): {incident.title}", "bold")
    before = "the first of its family"
    if incident.family_previous_start:
        times, last = counted(incident.family_before, "time"), incident.family_previous_start
        before = f"seen {times} before, last on {moment(last)}"
    until = "and still open" if incident.is_open else f"to {moment(incident.end)}"
    facts = {
        "When": f"from {moment(incident.start)} {until} (UTC)",
        "Root": f"{incident.root}: {incident.root_reason}",
        "Reach": f"{counted(incident.messages, 'message')} on "
        f"{some_of(incident.sources, incident.source_count, _NAMED_SOURCES)}",
        "Family": f"{incident.family_id}, {incident.family}; {before}",
        "Event": f"{incident.event_id}, {incident.label}",
        "Note": incident.note,
    }
    for name, text in facts.items():
        if text:
            say(console, f"{name + ':':<8}{text}")


def print_story(incident: OccurrenceDetail, story: Story, console: Console) -> None:
    """Print the steps with their lines, and each condition as a bar."""
    print_heading(incident, console)
    print_title(console, "What happened")
    for step in story.steps:
        say(console, f"{clock(step.time, incident.start)}  {step.title}")
        for text in located([step.line] if step.line else []):
            say(console, f"    {text}", "dim")
    if incident.is_open:
        say(console, "Still open at the end of the logs.")
    if story.bars:
        print_title(console, "Conditions", len(story.bars), story.course.bar_count)
        rows = [
            (
                bar.name,
                clock(bar.start, incident.start),
                clock(bar.end, incident.start) if bar.end else "not yet",
                _track(story, bar),
                bar.phrase + (f" ({len(bar.spans):,} times)" if len(bar.spans) > 1 else ""),
            )
            for bar in story.bars
        ]
        print_table(["Where", "Raised", "Cleared", "Course", "Condition"], rows, console)
    else:
        for title, lines in story.evidence.lines.items():
            print_title(console, title)
            for text in located(lines):
                say(console, text)
    if until := story.evidence.searched_until:
        say(console, f"Only the lines before {moment(until)} were searched.")
    console.print()
    say(console, f"Every line: cdlda show --incident {incident.incident_id} --lines")


def print_family(
    family: FamilyDetail, occurrences: Sequence[OccurrenceDetail], console: Console
) -> None:
    """Print the family's signature, where it strikes, and these occurrences."""
    say(console, f"Family {family.family_id} ({family.role}): {family.label}", "bold")
    if family.note:
        say(console, family.note)
    totals = f"{counted(family.incidents, 'incident')}, {family.open_incidents or 'none'} open."
    if family.usual_time_to_clear is not None and family.longest_time_to_clear is not None:
        totals += f" It usually clears in {duration(family.usual_time_to_clear)};"
        totals += f" the longest took {duration(family.longest_time_to_clear)}."
    say(console, totals)

    print_title(console, "Signature", len(family.templates), family.template_count)
    templates = [(*share_cells(part.share), part.name) for part in family.templates]
    print_table(["Share", "", "Template"], templates, console)

    print_title(console, "Where it strikes", len(family.places), family.place_count)
    print_table(["Times", "Root"], [(f"{p.times:,}", p.name) for p in family.places], console)

    print_title(console, "History")
    history = [
        (moment(each.start), str(each.incident_id), each.state, each.root, each.summary)
        for each in sorted(occurrences, key=lambda each: each.start)
    ]
    print_table(["Start (UTC)", "Incident", "State", "Root", "Summary"], history, console)


def _track(story: Story, bar: Bar) -> str:
    cells = ["."] * _TRACK_WIDTH
    for left, right in story.cells(bar, _TRACK_WIDTH):
        cells[left:right] = "#" * (right - left)
    return "".join(cells)
