"""Which changes are worth a message, and when they have stood long enough to be told."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..conditions.spans import MOMENT, REACH
from .notices import Notice
from .stretch import STRETCH_SECONDS

_OPENING_SECONDS = 2.0  # for the far end's lines to come in
_CHANGE_SECONDS = 10.0  # for a recovery to hold, or a new root to stay
_WIDER = (2.0, 3)  # a reach has grown materially by this factor and this many sources
_MOVED_SECONDS = 120.0  # by which an incident that is over turns out longer or shorter
_STORM = (10, 300.0)  # more incidents than this, begun within so many seconds, are a storm
_REOPENED = "it is back"


@dataclass(frozen=True)
class Moment:
    """`log` is the time in the logs. All that had come by the monotonic `wall` has been scored."""

    log: float
    wall: float


class Announcer:
    """`told` is the last notice on each subject."""

    def __init__(self, told: dict[str, Notice], bucket_seconds: int) -> None:
        self.told, self._bucket_seconds = told, bucket_seconds
        self._waiting: dict[tuple[str, str], Moment] = {}
        self._flapping = {subject for subject, each in told.items() if each.reason == _REOPENED}

    @property
    def is_waiting(self) -> bool:
        """Whether a change has yet to stand the test of time."""
        return bool(self._waiting)

    def review(
        self, found: Sequence[Notice], now: Moment, since: float, goes_on: Callable[[Notice], bool]
    ) -> list[Notice]:
        """The notices that are due. An incident that was over by `since` is no news.

        An open one that is no longer found is cleared, unless it `goes_on`.
        """
        present = {each.subject for each in found}
        changes = [change for each in found if (change := self._change(each, since))]
        changes += [
            _withdrawn(each, found)
            for each in self.told.values()
            if each.state == "open"
            and each.incident_id is not None
            and each.subject not in present
            and not goes_on(each)
        ]
        keys = [(each.subject, each.change) for each in changes]
        self._waiting = {key: self._waiting.get(key, now) for key in keys}
        due = []
        for key, change in zip(keys, changes, strict=True):
            if self._has_stood(change, self._waiting[key], now, change.subject in present):
                del self._waiting[key]
                due.append(change)
        starts = {each.subject: each.span[0] for each in (*self.told.values(), *found)}
        return [self._tell(each, list(starts.values())) for each in due]

    def _change(self, found: Notice, since: float) -> Notice | None:
        told = self.told.get(found.subject)
        if told is None:
            if found.state == "open":
                return found.anew("opened")
            is_news = found.span[1] > since
            return found.anew("cleared", reason="over when first seen") if is_news else None
        if found.span[0] - told.span[0] > REACH and found.span[1] - told.span[0] > STRETCH_SECONDS:
            # A rise in chatter is seen only as far back as the stretch goes.
            minutes = (found.span[1] - told.span[0]) / 60
            found = found.model_copy(update={"start": told.start, "duration_minutes": minutes})
        if found.state != told.state:
            is_back = found.state == "open"
            return found.anew("opened", reason=_REOPENED) if is_back else found.anew("cleared")
        return found.anew("updated", reason=why) if (why := _material(told, found)) else None

    def _has_stood(self, change: Notice, first: Moment, now: Moment, is_found: bool) -> bool:
        """By the wall while the logs are live; at once where they are long past it."""
        start, end = change.span
        if not is_found:
            return now.wall - first.wall >= _CHANGE_SECONDS or now.log - first.log >= REACH
        if change.change == "opened" or change.subject not in self.told:
            is_old = now.log >= start + self._bucket_seconds + MOMENT
            return is_old or now.wall - first.wall >= _OPENING_SECONDS
        if change.change == "cleared" and change.subject in self._flapping:
            return now.log >= end + REACH
        return now.log >= end + REACH or now.wall - first.wall >= _CHANGE_SECONDS

    def _tell(self, notice: Notice, starts: list[float]) -> Notice:
        most, seconds = _STORM
        crowd = sum(abs(start - notice.span[0]) <= seconds for start in starts)
        notice = notice.model_copy(update={"in_storm": crowd > most})
        if notice.reason == _REOPENED:
            self._flapping.add(notice.subject)
        elif notice.state == "cleared":
            self._flapping.discard(notice.subject)
        self.told[notice.subject] = notice
        return notice


def _material(told: Notice, found: Notice) -> str | None:
    if (found.root_source, found.root_object) != (told.root_source, told.root_object):
        return f"the root was taken for {told.root_source} {told.root_object}".strip()
    factor, more = _WIDER
    before = told.sources or 0
    if (found.sources or 0) >= max(factor * before, before + more):
        return f"it has spread from {before} to {found.sources} sources"
    if told.family_is_new and not found.family_is_new and found.state == "open":
        return "it turns out to be of a known family"
    moved = found.state == "cleared" and abs(found.span[1] - told.span[1]) >= _MOVED_SECONDS
    return "it ended at another time than was told" if moved else None


def _withdrawn(told: Notice, found: Sequence[Notice]) -> Notice:
    start, end = told.span
    for other in found:
        other_end = math.inf if other.state == "open" else other.span[1]
        if other.span[0] <= end and other_end >= start and {*other.devices} & {*told.devices}:
            reason = f"it is part of incident {other.incident_id}"
            return told.anew("cleared", state="cleared", reason=reason)
    return told.anew("cleared", state="cleared", reason="it no longer counts as an incident")
