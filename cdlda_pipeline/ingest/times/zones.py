"""From the time on a device's clock to UTC."""

from datetime import UTC, datetime, timedelta, timezone, tzinfo
from fnmatch import fnmatchcase

import numpy as np
import pyarrow as pa

from ...settings.input import InputSettings, zone_named
from ..stamps import SECOND, ZONE_HOURS

_SHARED_NAMES = ("AST", "BST", "CDT", "CST", "GST", "IST")  # each stands for several zones
_QUARTER_HOUR = 900 * SECOND  # clocks change on one
_DISORDER = 120 * SECOND


class Zones:
    """The zones of one file. What it assumes goes into `notes`."""

    def __init__(self, settings: InputSettings, stated: str | None, notes: list[str]) -> None:
        self._settings, self._stated, self._notes = settings, stated, notes
        self.latest: dict[str, int] = {}  # each zone's last moment
        self.is_newest_first: bool | None = None

    def to_utc(self, walls: np.ndarray, names: np.ndarray, sources: pa.Array) -> np.ndarray:
        """Microseconds in UTC for those on the clock. `names` are the lines' own zone names."""
        groups: dict[tzinfo, np.ndarray] = {}
        for zone_name, is_mine in self._by_setting(sources):
            for name in (
                pa.array(names.view(np.int64)[is_mine]).unique().to_numpy().view(names.dtype)
            ):
                zone = self._zone(name.decode("latin-1"), zone_name)
                groups[zone] = groups.get(zone, False) | (is_mine & (names == name))
        if self.is_newest_first is None and len(walls) > 1:
            self.is_newest_first = bool(np.sign(np.diff(walls)).sum() < -len(walls) / 4)
        instants = walls.copy()
        for zone, chosen in groups.items():
            instants[chosen] = self._convert(walls[chosen], zone)
        return instants

    def _by_setting(self, sources: pa.Array) -> list[tuple[str | None, np.ndarray]]:
        """Each zone of `input.timezones` with its lines; None has the rest."""
        rules = self._settings.timezones
        if not rules:
            return [(None, np.ones(len(sources), bool))]
        encoded = sources.dictionary_encode()
        zones = [
            next((zone for rule, zone in rules.items() if fnmatchcase(source, rule)), None)
            for source in encoded.dictionary.to_pylist()
        ]
        codes = encoded.indices.to_numpy()
        return [(zone, (np.array(zones) == zone)[codes]) for zone in dict.fromkeys(zones)]

    def _zone(self, name: str, of_source: str | None) -> tzinfo:
        setting = of_source or self._settings.timezone
        zone = zone_named(setting) if setting else UTC
        is_on_line = bool(name)
        name = name or (not of_source and self._stated) or ""
        offsets = _offsets_by_name(zone)
        if (
            setting and name in offsets
        ):  # the setting says which CST is meant, and when summer time ends
            return timezone(offsets[name]) if is_on_line else zone
        if name in ZONE_HOURS:
            fixed = timezone(timedelta(hours=ZONE_HOURS[name]))
            if name in _SHARED_NAMES:
                self._notes.append(f"{name} was taken as {fixed}; else set input.timezone.")
            elif not is_on_line:
                self._notes.append(f"The zone is {name}, as the file's header says.")
            return fixed
        if not setting:
            cause = f"The zone {name} is not known" if name else "Times state no zone"
            self._notes.append(f"{cause}, so UTC was assumed; else set input.timezone.")
        return zone

    def _convert(self, walls: np.ndarray, zone: tzinfo) -> np.ndarray:
        if (fixed := zone.utcoffset(None)) is not None:
            return walls - fixed // timedelta(microseconds=1)
        encoded = pa.array(walls // _QUARTER_HOUR).dictionary_encode()
        offsets = np.array([_offsets(quarter, zone) for quarter in encoded.dictionary.to_pylist()])
        early, late = walls - offsets[encoded.indices.to_numpy()].T
        if (early < late).any():
            if self.is_newest_first:
                early = -_in_line_order(-np.maximum(early, late), -early, None)
            else:
                early = _in_line_order(early, late, self.latest.get(str(zone)))
        self.latest[str(zone)] = int(early[-1])
        return early


def _offsets_by_name(zone: tzinfo) -> dict[str | None, timedelta]:
    seasons = (datetime(2020, month, 15, tzinfo=zone) for month in (1, 7))
    return {moment.tzname(): moment.utcoffset() or timedelta() for moment in seasons}


def _offsets(quarter: int, zone: tzinfo) -> list[int]:
    """The offset the first time that the clock shows this quarter of an hour, and the second."""
    wall = datetime(1970, 1, 1) + timedelta(microseconds=quarter * _QUARTER_HOUR)
    offsets = (zone.utcoffset(wall.replace(fold=fold)) or timedelta() for fold in (0, 1))
    return [offset // timedelta(microseconds=1) for offset in offsets]


def _in_line_order(early: np.ndarray, late: np.ndarray, before: int | None) -> np.ndarray:
    """In the repeated hour, take the second pass where the first would be a step back in time."""
    chosen = early.copy()
    for row in np.flatnonzero(early < late):
        previous = chosen[row - 1] if row else before
        hour = late[row] - early[row]
        if previous is not None and early[row] + _DISORDER < previous < late[row] + hour / 2:
            chosen[row] = late[row]
    return chosen
