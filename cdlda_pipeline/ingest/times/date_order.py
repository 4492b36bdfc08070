"""Whether 01/02/03 has the day, the month or the year first."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from ...errors import InputError
from ..batch import Batch
from ..stamps import Form, civil_days, full_year

# The fields in which an unordered stamp holds its year, month and day.
_PLACES = {
    "dmy": ("year", "day", "month"),
    "mdy": ("year", "month", "day"),
    "ymd": ("month", "day", "year"),
}


def put_in_order(stamps: np.ndarray, order: str) -> np.ndarray:
    """The stamps, with the unordered ones read in this order."""
    chosen = is_unordered(stamps)
    year, month, day = (stamps[place][chosen] for place in _PLACES[order])
    ordered = stamps.copy()
    ordered["form"][chosen], ordered["year"][chosen] = Form.CIVIL, full_year(year)
    ordered["month"][chosen], ordered["day"][chosen] = month, day
    return ordered


def settle_order(batches: Iterable[Batch], notes: list[str]) -> tuple[str, bool]:
    """The one order in which most of a file's dates exist, and whether that settles it."""
    fits: Counter[str] = Counter()
    readings = dict.fromkeys(_PLACES, 0)  # a running hash of the dates that each order gives
    example, is_dotted = "", True
    for batch in batches:
        chosen = is_unordered(batch.entries.stamps)
        if not chosen.any():
            continue
        stamps = batch.entries.stamps[chosen]
        is_dotted &= bool((stamps["form"] == Form.DOTTED).all())
        row = batch.entries.rows[chosen][0]
        example = (
            example or f"line {batch.numbers[row]}: {batch.lines[row].as_py().rstrip()[:120]!r}"
        )
        for order in _PLACES:
            dates = put_in_order(stamps, order)
            days, exists = civil_days(dates["year"], dates["month"], dates["day"])
            fits[order] += int(exists.sum())
            readings[order] = hash((readings[order], days.tobytes()))

    best = [order for order in _PLACES if fits[order] == max(fits.values())]
    if not fits[best[0]] or all(readings[order] == readings[best[0]] for order in best):
        return best[0], len(best) == 1
    if is_dotted:
        notes.append("Dates with dots were read as day.month.year; else set input.date_order.")
        return "dmy", True
    raise InputError(
        f"the order of day and month is ambiguous, and no date in the file settles it ({example}). "
        f"Set input.date_order to {' or '.join(best)}."
    )


def is_unordered(stamps: np.ndarray) -> np.ndarray:
    """Which stamps wait for an order."""
    return (stamps["form"] == Form.UNORDERED) | (stamps["form"] == Form.DOTTED)
