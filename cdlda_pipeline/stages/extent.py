"""Which days the window covers. A few lines with a wrong clock must not carry it away."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta

# Days beyond a gap are taken at their word if there are so many of them, ...
CREDIBLE_DAYS = 3
# ... or if they hold this share of the messages that they are weighed against.
CREDIBLE_SHARE = 0.1
# Without `window.days` only such a gap raises doubt. A clock that was never set is years off.
LONGEST_PAUSE = timedelta(days=366)
# A zone that was guessed wrongly moves a message by less than this.
CLOCK_SLACK = timedelta(days=2)


def window_dates(sizes: Mapping[date, int], length: int | None) -> tuple[list[date], list[date]]:
    """The window's days and the stray ones, from each held day's number of records, in order."""
    latest = datetime.now(UTC).date() + CLOCK_SLACK
    if length is None:
        dates = _without_far_ends(sizes, latest)
        return dates, sorted(set(sizes) - set(dates))
    last = _last_credible(sizes, length, latest)
    dates = [day for day in sizes if abs((day - last).days) < length]
    return dates, [day for day in sizes if day > dates[-1]]


def _last_credible(sizes: Mapping[date, int], length: int, latest: date) -> date:
    """Move the window's end on day by day. To jump a gap, it must gain enough for what it drops."""
    first, *later = sizes
    inside, beyond = [first], list[date]()
    for day in later:
        beyond = [each for each in [*beyond, day] if (day - each).days < length]
        kept = [each for each in inside if (day - each).days < length]
        dropped = sum(sizes[each] for each in inside[: len(inside) - len(kept)])
        is_credible = day <= latest or first > latest
        if (day - inside[-1]).days == 1 or (is_credible and _suffice(beyond, sizes, dropped)):
            inside, beyond = kept + beyond, []
    return inside[-1]


def _without_far_ends(sizes: Mapping[date, int], latest: date) -> list[date]:
    stretches: list[list[date]] = []
    for day in sizes:
        if not stretches or day - stretches[-1][-1] > LONGEST_PAUSE:
            stretches.append([])
        stretches[-1].append(day)
    past = [stretch for stretch in stretches if stretch[0] <= latest] or stretches
    most = max(sum(sizes[day] for day in stretch) for stretch in past)
    credible = [stretch for stretch in past if _suffice(stretch, sizes, most)]
    return [day for day in sizes if credible[0][0] <= day <= credible[-1][-1]]


def _suffice(days: list[date], sizes: Mapping[date, int], against: int) -> bool:
    return len(days) >= CREDIBLE_DAYS or sum(sizes[day] for day in days) >= CREDIBLE_SHARE * against
