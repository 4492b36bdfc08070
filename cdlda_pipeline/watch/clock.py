"""What time it is in the logs. They may be in another zone than is set, or be a replay."""

import math
import statistics
import time
from collections.abc import Callable, Mapping

from ..conditions.spans import DAY, REACH

_RECENT_SECONDS = 600.0  # for so long after its last line, a source has a say
MOST_AHEAD_SECONDS = 2 * DAY  # no zone explains a line that is dated later


class LogClock:
    """`newest` is the time of the latest line, but for those of a few clocks that run ahead."""

    def __init__(self, wall: Callable[[], float] = time.monotonic) -> None:
        self.newest, self._wall = -math.inf, wall
        self.heard_at = self._moved_at = wall()
        self._latest: dict[str, tuple[float, float]] = {}

    @property
    def now(self) -> float:
        """It goes on while no line comes."""
        return self.newest + self._wall() - self._moved_at

    def is_plausible(self, second: float) -> bool:
        """Whether a line of this time can have come now."""
        return (
            math.isinf(self.newest) or second <= max(time.time(), self.newest) + MOST_AHEAD_SECONDS
        )

    def hear(self, latest: Mapping[str, float]) -> None:
        """Lines have come, and these are the times of each source's last."""
        self.heard_at = wall = self._wall()
        self._latest = {s: at for s, at in self._latest.items() if wall - at[1] <= _RECENT_SECONDS}
        self._latest |= {source: (second, wall) for source, second in latest.items()}
        seconds = [second for second, _ in self._latest.values()]
        limit = max(time.time(), statistics.median_low(seconds)) + REACH
        if (newest := max(each for each in seconds if each <= limit)) > self.newest:
            self.newest, self._moved_at = newest, wall
