"""The loop: look at the files, score the stretch when that is due, and tell what has changed."""

import logging
import math
import os
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..report.wording import duration, moment
from ..stages.scoring import PublishedModel, Scored
from ..store import Home
from ..store.following import Follower
from ..store.reading import read_watched
from .announcer import Announcer, Moment
from .clock import LogClock
from .history import Bookmark, by_day, past_days
from .incidents import Namer
from .inputs import Inputs
from .journal import Journal
from .notices import Notice
from .presence import HABIT_SECONDS
from .stretch import STRETCH_SECONDS, Stretch, seconds_of

_LOOK_SECONDS = 0.5
_CALM_LOOK_SECONDS = 2.0  # while only chatter comes: a read costs much the same however small
_NEWS_SECONDS = 3600.0  # what ended longer ago is left to the batch run, unless its lines came late
_TRIM_SECONDS = 1800.0  # by which the horizon moves at a time
_PULSE_SECONDS = 5.0  # between two notes for `cdlda status`

_log = logging.getLogger(__name__)


class Watcher:
    """Puts notices into the outbox of each of the `channels`, and then hands them to `on_told`."""

    def __init__(
        self,
        home: Home,
        journal: Journal,
        channels: Collection[str],
        on_told: Callable[[list[Notice]], None],
        wall: Callable[[], float] = time.monotonic,
    ) -> None:
        self._home, self._journal, self._channels = home, journal, channels
        self._on_told, self._wall = on_told, wall
        self._inputs, self._namer = Inputs(home), Namer(home)
        self._found: list[Notice] = []
        self._scored_at: float = wall()
        self._failure: str | None = None
        self._pulse_at = self._rested_at = -math.inf
        self._pulse("reading what it has missed")
        with suppress(InputError):  # the follower names a refused file
            read_watched(home, home.inputs, self._inputs.settings)
        self._follower = Follower(home)
        self._version = self._model_version()
        self._take_up(PublishedModel.load(home, self._inputs.settings))

    @property
    def open_incidents(self) -> list[Notice]:
        """What it has told of and not yet cleared."""
        told = self._announcer.told.values()
        return [each for each in told if each.state == "open" and each.incident_id is not None]

    def step(self) -> float:
        """Take in what is new, tell what is due, and say in how many seconds to look again."""
        began = self._wall()
        self._inputs.refresh()
        self._follow_model()
        messages = self._follower.look(self._inputs.files, self._inputs.settings)
        for day in by_day(messages):
            if self._is_overdue:
                self._score(began)
                self._review()
            self._add(day, is_live=True)
        if self._has_clock:
            is_due = self._is_fresh or self._scored_end != self._stretch.end
            if is_due and began >= self._rested_at:
                self._score(began)
                self._review()
            else:
                self._scored_at = self._scored_at if self._is_fresh else began
                if self._announcer.is_waiting:
                    self._review()
            self._mind_the_input(has_come=len(messages) > 0)
        if began - self._pulse_at >= _PULSE_SECONDS:
            self._pulse("running")
        is_calm = len(messages) and not (self._is_fresh or self._announcer.is_waiting)
        return _CALM_LOOK_SECONDS if is_calm else _LOOK_SECONDS

    @property
    def _has_clock(self) -> bool:
        return math.isfinite(self._stretch.clock.newest)

    @property
    def _is_overdue(self) -> bool:
        """Whether the stretch has outgrown its length. It is scored before it is cut."""
        return self._stretch.clock.newest >= self._stretch.horizon + STRETCH_SECONDS + _TRIM_SECONDS

    def _take_up(self, model: PublishedModel) -> None:
        """Go on from the bookmark. The very first start tells only of what is open."""
        journal = self._journal
        stored, self._reached = journal.fact("bookmark"), journal.fact("reached")
        bookmark = Bookmark.of_fact(stored) if stored else Bookmark.of_model(self._home, model)
        self._stretch = Stretch(model, LogClock(self._wall), bookmark.horizon, bookmark.pins)
        self._announcer = Announcer(journal.told(), model.settings.bucket_seconds)
        self._began, self._is_marked = journal.fact("began"), False
        self._is_fresh, self._earliest, self._since = False, math.inf, math.inf
        self._scored_end, self._scored_at, self._stop_seconds = 0, self._wall(), math.inf
        for day in past_days(self._home, self._follower.arrival, bookmark):
            self._catch_up(day)
        if self._has_clock and self._began is None:
            self._began = self._reached = self._stretch.clock.newest
            journal.note(began=self._began, reached=self._reached)
        self._is_fresh, self._rested_at = True, -math.inf

    def _catch_up(self, day: Iterable[pa.Table]) -> None:
        stretch = self._stretch
        if self._is_overdue:
            is_news = self._reached is not None and stretch.clock.newest > self._reached
            self._score(self._wall(), is_news)
            if is_news:
                self._review()
        for part in day:
            self._add(part, is_live=False)
        if self._has_clock:
            stretch.forget()

    def _add(self, messages: pa.Table, is_live: bool) -> None:
        stretch, seconds = self._stretch, seconds_of(messages)
        if not stretch.clock.is_plausible(seconds.min()):
            _warn_of(messages, "are dated days ahead")
            return
        if is_live:
            if (is_late := seconds < stretch.horizon).any():
                _warn_of(messages.filter(is_late), "are dated hours before the others")
            if seconds.max() < stretch.horizon - HABIT_SECONDS:  # a backfill by another command
                return
            self._earliest = min(self._earliest, seconds[~is_late].min(initial=math.inf))
        self._is_fresh |= stretch.add(messages)

    def _score(self, at: float, is_news: bool = True) -> None:
        stretch, scored, began = self._stretch, None, time.thread_time()
        newest, seconds = stretch.clock.newest, stretch.model.settings.bucket_seconds
        self._scored_end, self._scored_at, self._is_fresh = stretch.end, at, False
        self._began = newest if self._began is None and is_news else self._began
        try:
            scored = stretch.score()
            if is_news:
                since = min((self._reached or newest) - _NEWS_SECONDS, self._earliest)
                self._since = max(since, math.ceil(self._began / seconds) * seconds)
                # One that was told is followed to its end, even if that lies further back.
                since = min([since, *(each.span[1] - seconds for each in self.open_incidents)])
                told = list(self._announcer.told.values())
                self._found = self._namer.notices(stretch.model, scored, since, told)
                self._reached, self._earliest = newest, math.inf
            self._failure = None
        except Exception as error:  # noqa: BLE001 - one odd stretch must not end the watch
            _log.exception("Scoring failed, and is tried again with the next lines.")
            self._failure = repr(error)
        self._stop_seconds = stretch.presence.stop_seconds(newest)
        if self._is_overdue:
            self._trim(scored)
        # At most half a core goes into scoring. Time lost to a busy machine is not rested for.
        self._rested_at = self._wall() + time.thread_time() - began

    def _trim(self, scored: Scored | None) -> None:
        stretch = self._stretch
        stretch.trim(stretch.clock.newest - STRETCH_SECONDS, scored)
        if given_up := self._journal.expire():
            _log.warning("Gave up %d messages that had waited for a week.", given_up)
        self._announcer.told = self._journal.told()
        self._is_marked = False

    def _review(self) -> None:
        stretch = self._stretch

        def goes_on(told: Notice) -> bool:
            """A silence may outlast the days that showed the source's habit."""
            source, since = told.root_source or "", told.span[1]
            is_silence = told.messages == 0
            return is_silence and not stretch.presence.is_heard(source, since, stretch.clock.newest)

        if self._failure is None:
            now = Moment(stretch.clock.now, self._scored_at)
            self._tell(self._announcer.review(self._found, now, self._since, goes_on))

    def _mind_the_input(self, has_come: bool) -> None:
        clock, told = self._stretch.clock, self._announcer.told.get("input")
        if told and told.state == "open":
            last = told.span[0]
            if has_come or clock.newest > last + 1:
                again = told.anew("input_resumed", state="cleared", summary="Lines come in again")
                self._tell([again.model_copy(update={"end": again.at})])
        elif (quiet := self._wall() - clock.heard_at) > self._stop_seconds:
            last_line = datetime.fromtimestamp(clock.newest, UTC)
            summary = (
                f"No line from any source for {duration(timedelta(seconds=quiet))}; "
                f"the last is of {moment(last_line)} UTC. Check the syslog server."
            )
            stop = Notice(change="input_stopped", state="open", start=last_line, summary=summary)
            self._tell([stop])

    def _tell(self, notices: list[Notice]) -> None:
        facts: dict[str, object] = {"began": self._began, "reached": self._reached}
        if not self._is_marked:  # only now, or a kill would lose what lies before the horizon
            facts["bookmark"] = Bookmark(self._stretch.horizon, self._stretch.pins).as_fact()
        if notices or not self._is_marked:
            self._journal.tell(notices, self._channels, **facts)
            self._announcer.told |= {each.subject: each for each in notices}
            self._is_marked = True
            self._on_told(notices)

    def _model_version(self) -> object:
        with suppress(FileNotFoundError):
            status = self._home.warehouse_path.stat()
            return status.st_ino, status.st_mtime_ns, self._inputs.settings.sensitivity
        return self._version

    def _follow_model(self) -> None:
        if (version := self._model_version()) == self._version:
            return
        self._version, before = version, self._stretch.model.settings
        model = PublishedModel.load(self._home, self._inputs.settings)
        _log.info("Took up the newly published model, or its new labels.")
        now = model.settings
        same = all(
            getattr(before, n) == getattr(now, n) for n in ("method", "rounding", "templates")
        )
        if same and not self._stretch.has_standing_alarm:
            self._stretch.use(model)
            self._is_fresh = True
        else:
            heard_at = self._stretch.clock.heard_at
            self._take_up(model)
            self._stretch.clock.heard_at = heard_at

    def _pulse(self, doing: str) -> None:
        """Leave a note for `cdlda status`."""
        self._pulse_at, pulse = self._wall(), {"pid": os.getpid(), "doing": doing}
        pulse |= {"scored_at": time.time(), "failure": self._failure}
        if doing == "running":
            pulse["scored_at"] = time.time() - (self._wall() - self._scored_at)
            pulse["newest"] = self._stretch.clock.newest if self._has_clock else None
            pulse["refused"] = {str(f): why for f, why in self._follower.refused.items()}
        self._journal.note(pulse=pulse)


def _warn_of(messages: pa.Table, what: str) -> None:
    for source in pc.unique(messages["source"]).to_pylist()[:3]:
        _log.warning(
            "Lines of %r %s. They are stored for the next run, but not watched. "
            "If they are live, check its clock and input.timezone.",
            source,
            what,
        )
