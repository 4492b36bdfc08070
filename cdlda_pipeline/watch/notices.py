"""What the watcher tells: one change of one incident, or a word about itself."""

import uuid
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Literal

from pydantic import BaseModel, Field

Change = Literal["opened", "updated", "cleared", "input_stopped", "input_resumed", "digest", "test"]


class Notice(BaseModel, frozen=True):
    """The webhook's object. From `occurrence_id` on, these are the columns of `incident_timeline`.

    `occurrence_id` is always null, since only a batch run numbers them.
    """

    change: Change
    notice_id: str = Field(default_factory=lambda: uuid.uuid4().hex)
    at: datetime = Field(default_factory=lambda: datetime.now(UTC).replace(microsecond=0))
    reason: str | None = None
    note: str | None = None
    family_label: str | None = None
    devices: tuple[str, ...] = ()
    in_storm: bool = False
    notices: tuple["Notice", ...] = ()

    occurrence_id: int | None = None
    event_id: int | None = None
    label: str | None = None
    start: datetime | None = None
    end: datetime | None = None
    duration_minutes: float | None = None
    messages: int | None = None
    top_source: str | None = None
    sources: int | None = None
    strength: float | None = None
    is_new: bool | None = None
    previous_start: datetime | None = None
    incident_id: int | None = None
    family_id: int | None = None
    root_source: str | None = None
    root_object: str | None = None
    root_reason: str | None = None
    summary: str = ""
    state: Literal["open", "cleared"] | None = None
    family_is_new: bool | None = None

    @property
    def span(self) -> tuple[float, float]:
        """An incident's start and end, in seconds after the epoch."""
        return (self.start or self.at).timestamp(), (self.end or self.at).timestamp()

    @property
    def subject(self) -> str:
        """What it is about. A later notice on the same subject supersedes it."""
        if self.change in ("input_stopped", "input_resumed"):
            return "input"
        return self.notice_id if self.incident_id is None else str(self.incident_id)

    def anew(self, change: Change, **changes: object) -> "Notice":
        """Another notice on the same subject."""
        fresh = Notice(change=change)
        own = {"change": change, "notice_id": fresh.notice_id, "at": fresh.at, "reason": None}
        return self.model_copy(update=own | changes)


def digest(notices: Sequence[Notice]) -> Notice:
    """Many notices as one."""
    counts = Counter(each.change.replace("_", " ") for each in notices)
    return Notice(
        change="digest",
        notice_id=f"{notices[0].notice_id}-{len(notices)}",
        summary=f"{len(notices):,} changes: " + ", ".join(f"{n:,} {c}" for c, n in counts.items()),
        notices=tuple(notices),
    )


def trial() -> Notice:
    """What `cdlda watch --test` sends."""
    return Notice(change="test", summary="TEST from cdlda watch. Nothing is wrong.")
