"""A simulated network with a topology, whose faults land somewhere new each time and recover."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random

import pandas as pd

from ..errors import InputError
from .catalogue import vendors
from .chatter import POLL_SECONDS, chatter
from .faults import INJECTIONS
from .schedule import DAY_SECONDS, Fault, schedule_faults
from .script import Line
from .topology import Device, build_topology

_START = datetime(2025, 3, 3, tzinfo=UTC)
_ALARM_LEVELS = {2: "Critical", 3: "Major", 4: "Minor", 5: "Warning"}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_TIMES = ["start", "earliest_end", "latest_end"]


class Network:
    """A network's logs, and the truth about them.

    `faults` has a row for each fault: its `kind` and how it was `injected`; its `start`; the
    `earliest_end`, when the cause was gone, and the `latest_end`, when all had recovered; the
    sources that count as its `roots`, with their `ports` if it lies in one; and all its `devices`.
    `links` has a row for each link: `source`, `object`, `peer` and `peer_object`.
    """

    def __init__(self, devices: list[Device], faults: list[Fault], days: int, seed: int) -> None:
        self._devices, self._faults, self._days, self._seed = devices, faults, days, seed
        self.faults = pd.DataFrame(
            [_truth(fault) for fault in faults],
            columns=["kind", "injected", *_TIMES, "roots", "ports", "devices"],
        ).astype(dict.fromkeys(_TIMES, "datetime64[us, UTC]"))
        self.links = pd.DataFrame(
            [
                (device.name, port.spelled(), port.peer.device.name, port.peer.spelled())
                for device in devices
                for port in device.ports
                if device.name < port.peer.device.name
            ],
            columns=["source", "object", "peer", "peer_object"],
        )

    def write(self, folder: str | Path) -> None:
        """Write a file for each vendor and day. Only one day is in memory at a time."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        sequence: Counter[Device] = Counter()
        for day, lines in enumerate(self._daily_lines()):
            files: dict[str, list[str]] = {}
            date = _date_fields(_START + timedelta(days=day))
            for line in lines:
                vendor = line.device.vendor
                if vendor.file not in files:
                    files[vendor.file] = [vendor.header] if vendor.header else []
                sequence[line.device] += 1
                files[vendor.file].append(_spell(line, date, sequence[line.device]))
            for name, rows in files.items():
                Path(folder, name.format_map(date)).write_text("\n".join(rows) + "\n", "utf-8")

    def _daily_lines(self) -> Iterator[list[Line]]:
        waiting = [line.later(fault.start) for fault in self._faults for line in fault.lines]
        mute = defaultdict(list)
        for fault in self._faults:
            if fault.outcome.mute:
                span = (fault.start, fault.start + fault.outcome.repaired)
                mute[fault.outcome.roots[0].device].append(span)
        for day in range(self._days):
            random, midnight = Random(f"{self._seed} {day}"), (day + 1) * DAY_SECONDS
            waiting += [
                line
                for device in self._devices
                for line in chatter(device, day, random)
                if not any(since <= line.time < until for since, until in mute[device])
            ]
            yield sorted((each for each in waiting if each.time < midnight), key=lambda x: x.time)
            waiting = [line for line in waiting if line.time >= midnight]


def simulate_network(
    vendor: str = "mixed",
    *,
    routers: int = 20,
    days: int = 3,
    faults: int = 33,
    kinds: Sequence[str] | None = None,
    seed: int = 0,
) -> Network:
    """Simulate a network of "iosxr", "junos", "huawei", "linux" or "alarms", or a "mixed" one.

    `kinds` limits the faults to some values of `injected`; they take turns. The same arguments
    give the same files.
    """
    catalogue = vendors()
    if vendor != "mixed" and vendor not in catalogue:
        raise InputError(
            f"There is no vendor {vendor!r}; choose from {', '.join(catalogue)}, mixed."
        )
    if routers < 2 or days < 1 or faults < 0:
        raise InputError("A network needs at least 2 routers, 1 day and 0 faults.")
    random = Random(seed)
    chosen = list(catalogue.values()) if vendor == "mixed" else [catalogue[vendor]]
    devices = build_topology(routers, chosen, random)
    usable = _usable(kinds, polled=any(device.polled for device in devices))
    random.shuffle(usable)
    injections = [usable[number % len(usable)] for number in range(faults)]
    random.shuffle(injections)
    return Network(devices, schedule_faults(devices, injections, days, random), days, seed)


def _usable(kinds: Sequence[str] | None, polled: bool) -> list[str]:
    possible = [name for name, each in INJECTIONS.items() if polled or not each.needs_poll]
    if kinds is None:
        return possible
    wanted = [kinds] if isinstance(kinds, str) else list(kinds)
    if not wanted or not set(wanted) <= set(possible):
        raise InputError(
            f"This network cannot have the kinds {wanted}; choose from {', '.join(possible)}."
        )
    return wanted


def _truth(fault: Fault) -> tuple:
    injection, roots = INJECTIONS[fault.injected], fault.outcome.roots
    # The end of a silence shows only with the next poll.
    latest = fault.seconds + (POLL_SECONDS if injection.needs_poll else 0)
    return (
        injection.kind,
        fault.injected,
        *(_moment(fault.start + seconds) for seconds in (0, fault.outcome.repaired, latest)),
        [root.device.name for root in roots],
        {root.device.name: root.spelled() for root in roots if fault.outcome.names_port},
        sorted(device.name for device in fault.devices),
    )


def _moment(seconds: float) -> datetime:
    return _START + timedelta(milliseconds=int(seconds * 1000))


def _date_fields(day: datetime) -> dict[str, object]:
    month_day = f"{_MONTHS[day.month - 1]} {day.day:2}"
    return {"date": f"{day:%Y-%m-%d}", "year": day.year, "month_day": month_day}


def _spell(line: Line, date: dict[str, object], sequence: int) -> str:
    second, milli = divmod(int(line.time * 1000) % (DAY_SECONDS * 1000), 1000)
    return line.device.vendor.line.format(
        **date,
        clock=f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}",
        milli=f"{milli:03}",
        cleared="" if line.cleared is None else f"{_moment(line.cleared):%Y-%m-%d %H:%M:%S}",
        priority=8 * line.device.vendor.facility + line.severity,
        level=_ALARM_LEVELS.get(line.severity),
        sequence=sequence,
        host=line.device.name,
        text=line.text,
    )
