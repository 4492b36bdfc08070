"""What each of the three finders gives, in one form: local episodes, rates and silences."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from ..counts import Counts
from .findings import Findings
from .labels import label_on, lasting
from .silence import SILENCE, Silence

NONE = -1
_BRIEF_BUCKETS = 5  # beyond which a part of a bucket hardly matters to a rise in chatter
Type = tuple[str, str]  # a source and a template


@dataclass(eq=False)
class Part:
    """One occurrence. Times are in seconds since the epoch.

    `onset` and `recovery` are those of its first raise and its first clear. It holds whole
    `lines`, as (seconds, type, count), and the messages that it has `shared` of rate events.
    """

    start: float
    end: float
    strength: float
    root_source: str
    root_reason: str
    summary: str
    headline: str
    traits: str
    onset: float
    recovery: float = math.inf
    root_object: str = ""
    place: str = ""
    role: str = "incident"
    open: bool = False
    event: int = NONE
    sure: bool = False
    episodes: list[int] = field(default_factory=list)
    lines: list[tuple[float, Type, int]] = field(default_factory=list)
    shared: Counter[int] = field(default_factory=Counter)
    sources: Counter[str] = field(default_factory=Counter)
    first_seen: dict[str, float] = field(default_factory=dict)

    @property
    def is_storm(self) -> bool:
        """Whether it is an outage of many devices."""
        return "storm" in self.traits

    def hear(self, source: str, messages: int, second: float) -> None:
        """Note a source's part in it."""
        self.sources[source] += messages
        self.first_seen[source] = min(second, self.first_seen.get(source, math.inf))

    def narrow(self, start: float, end: float, bucket_seconds: int) -> None:
        """If it is brief, take these times where they lie within its first and its last bucket."""
        if self.end - self.start > _BRIEF_BUCKETS * bucket_seconds:
            return
        before = lasting(self.end - self.start)
        self.start = start if 0 <= start - self.start < bucket_seconds else self.start
        self.end = end if 0 <= self.end - end < bucket_seconds else self.end
        self.summary = self.summary.removesuffix(before) + lasting(self.end - self.start)

    def take(self, other: "Part") -> None:
        """Grow by all that the other holds."""
        self.start, self.end = min(self.start, other.start), max(self.end, other.end)
        self.strength += other.strength
        self.episodes += other.episodes
        self.lines += other.lines
        self.shared.update(other.shared)
        for source, messages in other.sources.items():
            self.hear(source, messages, other.first_seen[source])


def of_rates(findings: Findings) -> list[Part]:
    """The occurrences of the model of rates."""
    labels, parts = findings.events.set_index("event_id")["label"].to_dict(), {}
    for row in findings.occurrences.itertuples():
        start, end, label = row.start.timestamp(), row.end.timestamp(), labels[row.event_id]
        parts[row.occurrence_id] = Part(
            start,
            end,
            row.strength,
            root_source=row.top_source,
            root_reason="it logged most of the messages",
            summary="",
            headline=label.rpartition(" on ")[0] or label,
            traits="no link,no cause",
            onset=start,
            role=row.role,
            event=row.event_id,
            shared=Counter({row.event_id: row.messages}),
        )
    for row in findings.occurrence_sources.itertuples():
        parts[row.occurrence_id].hear(row.source, row.messages, row.first_seen.timestamp())
    sources = set(findings.signatures["source"].unique())
    for part in parts.values():
        label = label_on(labels[part.event], part.sources, sources)
        part.summary = f"{label} for {lasting(part.end - part.start)}"
    return list(parts.values())


def of_episodes(episodes: pd.DataFrame, lines: pd.DataFrame, bucket_seconds: int) -> list[Part]:
    """The local episodes, each from its first line to its last, or to the end of its conditions."""
    rows = episodes.to_dict("index").items()
    parts = {number: Part(math.inf, **row, episodes=[number]) for number, row in rows}
    columns = (
        lines[name].tolist() for name in ("episode", "seconds", "source", "template", "count")
    )
    for episode, second, source, template, count in zip(*columns, strict=True):
        if part := parts.get(episode):
            part.lines.append((second, (source, template), count))
    heard = lines.groupby(["episode", "source"], sort=False).agg({"count": "sum", "seconds": "min"})
    for (episode, source), count, second in heard.itertuples():
        if part := parts.get(episode):
            part.hear(source, count, second)
    for part in parts.values():
        part.start, part.end = span_of(
            [part.end, *(line[0] for line in part.lines)], bucket_seconds
        )
    return list(parts.values())


def span_of(times: Sequence[float], bucket_seconds: int) -> tuple[float, float]:
    """The whole seconds that hold these times; or the buckets, in a log that is no more exact."""
    step = 1 if any(each % bucket_seconds for each in times) else bucket_seconds
    return min(times) // step * step, (max(times) // step + 1) * step


def of_silence(silence: Silence, sources: list[str], counts: Counts) -> Part:
    """The silence of these of its sources."""
    start, end = (counts.start + at * counts.bucket_seconds for at in (silence.start, silence.end))
    is_open, more = silence.end == counts.n_buckets, len(sources) - 1
    who = f"{sources[0]} and {more} more" if more else sources[0]
    return Part(
        start,
        end,
        silence.nats,
        root_source=sources[0],
        root_reason="it stopped logging, against its habit, while other sources went on",
        summary=f"{who} silent for {lasting(end - start)}" + ", not yet back" * is_open,
        headline="Silence",
        traits="no link,silence",
        onset=start,
        recovery=math.inf if is_open else end,
        place=sources[0],
        open=is_open,
        lines=[(start, (source, SILENCE), 0) for source in sources],
        sources=Counter(dict.fromkeys(sources, 0)),
        first_seen=dict.fromkeys(sources, start),
    )
