"""The latest result of each check, for `cdlda status`, the report and the decision to publish."""

import json
from dataclasses import asdict, dataclass

from .atomic import write_text
from .folder import Home


@dataclass(frozen=True)
class CheckRecord:
    """One row of the `checks` table."""

    asset: str
    name: str
    blocking: bool
    passed: bool
    detail: str

    def __str__(self) -> str:
        return f"check {self.name} of {self.asset}: {self.detail}"


def record_check(home: Home, record: CheckRecord) -> None:
    """Keep this result in place of the check's last one."""
    write_text(home.checks_path / f"{record.asset}.{record.name}.json", json.dumps(asdict(record)))


def recorded_checks(home: Home) -> list[CheckRecord]:
    """Every check's latest result, by asset and name."""
    files = sorted(home.checks_path.glob("*.json"))
    return [CheckRecord(**json.loads(file.read_bytes())) for file in files]


def blocking_failures(home: Home) -> list[CheckRecord]:
    """The checks that stand in the way of a publish."""
    return [record for record in recorded_checks(home) if record.blocking and not record.passed]
