"""An outage that comes back, worsens or spreads from a dead device is still one outage."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...conditions.spans import MOMENT, REACH
from ...conditions.states import read_state
from .troubles import Outage, Trouble

_WORSENS_SECONDS = 3600.0  # within which a graver alarm on an ailing part is the same fault
# An object that fails again within this share of its usual time between faults is flapping.
_FLAP_SHARE = 0.05
LEAST_FLAP_SECONDS, _MOST_FLAP_SECONDS = 120.0, 900.0


def flap_seconds(troubles: Sequence[Trouble]) -> float:
    """How soon an object must fail again for that to be no new fault, in this log."""
    failures = Counter(place for place, _ in {(t.place, t.start // REACH) for t in troubles})
    between = np.ptp([t.start for t in troubles] or [0]) * len(failures) / max(failures.total(), 1)
    return float(np.clip(_FLAP_SHARE * between, LEAST_FLAP_SECONDS, _MOST_FLAP_SECONDS))


def without_flaps(outages: list[Outage], gap: float) -> list[Outage]:
    """What fails again soon, or hangs on a device that is still down, is the same outage."""
    kept: list[Outage] = []
    latest: dict[tuple[str, ...], tuple[Outage, float]] = {}
    centres: dict[str, Outage] = {}
    ailing: dict[str, Outage] = {}
    for outage in outages:
        places = {each.place for each in outage.troubles}
        again = Counter(
            latest[place][0]
            for place in places
            if place in latest
            and outage.start - latest[place][1] <= _patience(latest[place][0], outage, gap)
        )
        host = next((other for other, count in again.items() if 2 * count > len(places)), None)
        if host is None:
            common = set.intersection(*({each.source, each.peer} for each in outage.troubles))
            down = (centres[device] for device in sorted(common) if device in centres)
            host = next((each for each in down if _is_down(each, outage.start)), None)
        if host is None and len(outage.devices) == 1:
            earlier = ailing.get(min(outage.devices))
            host = earlier if earlier and _worsens(earlier, outage) else None
        if host:
            host.take(outage)
        else:
            kept.append(outage)
        if len((host or outage).devices) == 1:
            ailing[min(outage.devices)] = host or outage
        if outage.centre:
            centres[outage.centre] = host or outage
        for each in outage.troubles:
            heard = each.last_heard
            before = latest.get(each.place, (None, 0.0))
            until = max(heard, before[1]) if before[0] is (host or outage) else heard
            latest[each.place] = host or outage, until
    return kept


def _patience(earlier: Outage, outage: Outage, gap: float) -> float:
    """A device that has come back may stumble; a link of it minutes later is a new fault."""
    return min(gap, 2 * MOMENT) if earlier.centre and not outage.centre else gap


def _worsens(earlier: Outage, outage: Outage) -> bool:
    """Whether a part that is ailing gets a graver alarm: a warning of heat, and then heat."""
    if not outage.start < min(earlier.end, earlier.troubles[-1].start + _WORSENS_SECONDS):
        return False
    one, other = earlier.troubles[-1], outage.troubles[0]
    if one.object and other.object:
        return one.object == other.object
    return bool(read_state(one.template).topic & read_state(other.template).topic)


def _is_down(outage: Outage, second: float) -> bool:
    """Whether most links of its centre are still down. One that never returns proves nothing."""
    links = {each.place for each in outage.troubles if each.peer}
    down = {each.place for each in outage.troubles if each.peer and second < each.last_heard}
    return 2 * len(down) > len(links)
