"""A notice in words. Anyone who can write to a log chooses some of them."""

import re

from ..report.text import terminal_safe
from ..report.wording import counted, moment, place, some_of
from .notices import Notice

_MOST_CHARACTERS = 300  # of one value; a pager or a chat shows little more
_MOST_LISTED = 10  # lines of a digest
# The chat services share no way to escape, so each active sign gives way to one that looks like it.
_LOOK_ALIKES = str.maketrans(
    "<>@&[]*`~|\\", "\u2039\u203a\uff20\uff06\uff3b\uff3d\u2217\u02cb\u223c\u2223\u2216"
)
_IN_PLACE = (
    (re.compile(r":(?=//|\w+:(?!\w))(?!\d+:)|(?<=[A-Za-z]{3}):(?=[^\s\d:])"), "\u2236"),  # scheme
    (re.compile(r"(?<=\w)[.\u3002](?=[^\W\d_]{2})"), "\u2024"),  # a host name becomes a link
    (re.compile(r"(?<![^\W_])_|_(?![^\W_])"), "\u02cd"),  # emphasis, but not inside a word
    (re.compile(r"(?<!\w)#"), "\uff03"),  # a channel or a heading
)


def inert(text: str) -> str:
    """One line of which no service makes a mention, a link or markup."""
    if len(text) > _MOST_CHARACTERS:
        text = text[:_MOST_CHARACTERS] + "\u2026"
    text = terminal_safe(text).translate(_LOOK_ALIKES)
    for pattern, sign in _IN_PLACE:
        text = pattern.sub(sign, text)
    return text


def title(notice: Notice) -> str:
    """It may become a mail's header, so it holds no log text."""
    if notice.incident_id is not None:
        return f"cdlda: incident {notice.incident_id} {notice.change}"
    if notice.change == "digest":
        return f"cdlda: {notice.summary}"
    return "cdlda: " + ("TEST" if notice.change == "test" else notice.change.replace("_", " "))


def body(notice: Notice) -> str:
    """The message for a person."""
    if notice.change == "digest":
        latest = {each.subject: each for each in notice.notices}.values()
        ranked = sorted(latest, key=lambda each: (each.state != "open", -(each.sources or 0)))
        lines = [
            f"{title(each).removeprefix('cdlda: ')}: {inert(each.summary)}"
            for each in ranked[:_MOST_LISTED]
        ]
        more = len(ranked) - len(lines)
        return "\n".join(lines + [f"and {more:,} more"] * bool(more))
    lines = [f"Summary: {inert(notice.summary)}"]
    lines += [f"{name}: {inert(text)}" for name, text in _details(notice)]
    # The operator wrote the note, and may well want its link to work.
    return "\n".join(lines + [f"Note: {notice.note}"] * bool(notice.note))


def line(notice: Notice) -> str:
    """The line for the terminal."""
    what = title(notice).removeprefix("cdlda: ")
    parts = [f"{notice.at:%Y-%m-%dT%H:%M:%SZ} {what}: {notice.summary}"]
    parts += [f"{name}: {text}" for name, text in _details(notice)]
    return terminal_safe(" | ".join(parts + [f"Note: {notice.note}"] * bool(notice.note)))


def _details(notice: Notice) -> list[tuple[str, str]]:
    if notice.incident_id is None or notice.start is None:
        return []
    root = place(notice.root_source or "", notice.root_object)
    family = f"{notice.family_id}, {notice.label}"
    reach = some_of(notice.devices, notice.sources or 0)
    details = [
        ("Change", notice.reason),
        ("Root", f"{root} ({notice.root_reason})"),
        ("Family", f"{family} (new: not seen before)" if notice.family_is_new else family),
        ("Reach", f"{counted(notice.sources or 0, 'source')}: {reach}"),
        ("Start", f"{moment(notice.start)} UTC"),
    ]
    return [(name, text) for name, text in details if text]
