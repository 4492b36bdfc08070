"""How each check stands, for `cdlda status`, the report and the decision to publish.

A check over the window stands as it last ended. A daily one has failed as long as any day's has.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from pathlib import Path

from .atomic import write_text
from .folder import Home

_DAYS_NAMED = 3


@dataclass(frozen=True)
class CheckRecord:
    """One row of the `checks` table; and for a daily check, what broke on each day that failed."""

    asset: str
    name: str
    blocking: bool
    passed: bool
    detail: str
    days: Mapping[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"check {self.name} of {self.asset}: {self.detail}"


def record_check(home: Home, record: CheckRecord, unchecked: Collection[date] = ()) -> None:
    """Keep this result in place of the last one, but for the failures on `unchecked` days."""
    path, others = home.checks_path / f"{record.asset}.{record.name}.json", set(map(str, unchecked))
    with home.lock("checks"):
        before = _read(path).days if path.exists() else {}
        if standing := {day: fault for day, fault in before.items() if day in others}:
            days = dict(sorted({**standing, **record.days}.items()))
            faults = list(days.values())
            more = [f"And {len(days) - _DAYS_NAMED:,} more days."] if faults[_DAYS_NAMED:] else []
            detail = " ".join(faults[:_DAYS_NAMED] + more)
            record = replace(record, passed=False, detail=detail, days=days)
        write_text(path, json.dumps(asdict(record)))


def recorded_checks(home: Home) -> list[CheckRecord]:
    """How every check stands, by asset and name."""
    return [_read(file) for file in sorted(home.checks_path.glob("*.json"))]


def blocking_failures(home: Home) -> list[CheckRecord]:
    """The checks that stand in the way of a publish."""
    return [record for record in recorded_checks(home) if record.blocking and not record.passed]


def days_to_check_again(home: Home, days: Collection[date]) -> set[date]:
    """Those of these days that block a publish; or any one, if a failure needs a run to clear."""
    again: set[date] = set()
    for record in recorded_checks(home):
        failed = set(map(date.fromisoformat, record.days))
        if record.blocking and not record.passed:
            again |= failed.intersection(days) or {max(days)}
        elif failed.difference(days):
            again.add(max(days))
    return again


def _read(file: Path) -> CheckRecord:
    return CheckRecord(**json.loads(file.read_bytes()))
