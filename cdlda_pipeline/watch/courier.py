"""Each channel has a thread that empties its outbox in order, so that none can hold up another."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile

from ..store.failure import RunError
from .channels import Channel, DeliveryError
from .journal import Journal
from .notices import Notice, digest

_RETRY_SECONDS = (1.0, 20.0)  # the first pause after a failure, and the longest
_MOST_WAIT_SECONDS = 3600.0  # whatever a receiver asks for
_MOST_REFUSALS = 5  # of one message, before it makes way for those behind it
_DIGEST_SECONDS = (15.0, 600.0)  # between a storm's first digests, and between its later ones
_PARTING_SECONDS = 3.0  # for deliveries under way when the watcher stops

_log = logging.getLogger(__name__)


class Courier:
    """A notice leaves the outbox once its receiver has taken it: it arrives at least once."""

    def __init__(
        self, channel: Channel, journal: Journal, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.channel, self._journal, self._clock = channel, journal, clock
        self._failures = self._refusals = 0
        self._retry_at = self._repeated_at = self._digested_at = -math.inf
        self._digest_pause = 0.0
        self._bell, self._is_leaving = threading.Event(), False

    def wake(self, to_leave: bool = False) -> None:
        """There is something new in the outbox."""
        self._is_leaving |= to_leave
        self._bell.set()

    def run(self) -> None:
        """Deliver until told to leave."""
        while True:
            self._bell.clear()
            try:
                pause = self.step()
            except RunError as error:
                _log.warning("%s", error)
                pause = _RETRY_SECONDS[1]
            if pause and self._is_leaving:
                return
            self._bell.wait(min(pause, _MOST_WAIT_SECONDS))

    def step(self) -> float:
        """Send what is due, and say in how many seconds something will be."""
        channel, now = self.channel, self._clock()
        if now < self._retry_at:
            return self._retry_at - now
        waiting = self._journal.waiting(channel.name)
        notices = list(waiting.values())
        if not notices:
            return self._repeat(now)
        taken = len(notices)
        if channel.groups_itself:
            parcel = notices
        elif len(notices) > channel.most_backlog:
            parcel = [digest(notices)]
        elif storm := list(takewhile(lambda each: each.in_storm, notices)):
            due = self._digested_at + self._digest_pause
            if len(storm) == len(notices) and now < due:
                return due - now
            taken, parcel = len(storm), [digest(storm)] if len(storm) > 1 else storm
        else:
            taken, parcel = 1, notices[:1]
        if self._send(parcel):
            self._journal.delivered(channel.name, list(waiting)[taken - 1])
            if notices[0].in_storm:
                self._space_digests(now)
        return 0.0

    def _repeat(self, now: float) -> float:
        if now < (due := self._repeated_at + self.channel.repeat_seconds):
            return due - now
        if math.isinf(self.channel.repeat_seconds):
            return math.inf
        still_open = list(self._journal.told(only_open=True).values())
        if not still_open or self._send(still_open):
            self._repeated_at = now
        return 0.0

    def _space_digests(self, now: float) -> None:
        first, longest = _DIGEST_SECONDS
        is_same_storm = now - self._digested_at <= 2 * longest
        self._digest_pause = min(2 * self._digest_pause, longest) if is_same_storm else first
        self._digested_at = now

    def _send(self, parcel: Sequence[Notice]) -> bool:
        """Whether it is done with: delivered, or given up."""
        name = self.channel.name
        try:
            self.channel.send(parcel)
        except DeliveryError as error:
            self._refusals += error.is_refusal
            if self._refusals >= _MOST_REFUSALS:
                _log.warning(
                    "Channel %s keeps refusing a message (%s). It is dropped.", name, error
                )
                self._refusals = 0
                return True
            if not self._failures:
                _log.warning("Channel %s: %s. Its messages wait in the outbox.", name, error)
            pause = min(_RETRY_SECONDS[0] * 2 ** min(self._failures, 10), _RETRY_SECONDS[1])
            self._retry_at = self._clock() + min(max(pause, error.wait), _MOST_WAIT_SECONDS)
            self._failures += 1
            self._repeated_at = -math.inf
            self._journal.note(**{f"failure {name}": str(error)})
            return False
        if self._failures:
            _log.warning("Channel %s takes messages again.", name)
        if self._journal.fact(f"failure {name}"):
            self._journal.note(**{f"failure {name}": None})
        self._failures = self._refusals = 0
        return True


@contextmanager
def delivering(channels: Sequence[Channel], journal: Journal) -> Iterator[list[Courier]]:
    """A courier at work for each channel."""
    couriers = [Courier(channel, journal) for channel in channels]
    threads = [threading.Thread(target=each.run, daemon=True) for each in couriers]
    for thread in threads:
        thread.start()
    try:
        yield couriers
    finally:
        deadline = time.monotonic() + _PARTING_SECONDS
        for courier in couriers:
            courier.wake(to_leave=True)
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))
