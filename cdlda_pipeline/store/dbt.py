"""Parse and build the dbt project, writing only into a folder of the home.

dbt runs inside this process. As a command it would be imported a second time, and dagster-dbt
would first call `dbt --version`, which asks a server for the latest release.
"""

import hashlib
import os
from dataclasses import dataclass
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from .atomic import locked, move_into_place

PROJECT = Path(str(files("cdlda_dbt")))


@dataclass(frozen=True)
class NodeResult:
    """How a dbt model or test ended: `success`, `pass`, `fail`, `error` or `skipped`."""

    unique_id: str
    status: str
    detail: str


def project_version() -> str:
    """A digest of the project's files and dbt's version."""
    digest = hashlib.sha256(version("dbt-core").encode())
    for path in sorted([*PROJECT.rglob("*.sql"), *PROJECT.rglob("*.yml")]):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def ensure_manifest(folder: Path, warehouse: Path) -> Path:
    """The project's manifest. It is parsed once, which spares later builds of `warehouse` too."""
    manifest = folder / f"manifest-{project_version()}.json"
    if not manifest.exists():
        with locked(folder / "lock"):
            if not manifest.exists():
                _invoke(["parse"], folder, warehouse)
                move_into_place(folder / "manifest.json", manifest)
    return manifest


def build_marts(folder: Path, warehouse: Path) -> list[NodeResult]:
    """Build and test every model in the DuckDB file `warehouse`."""
    with locked(folder / "lock"):
        results = _invoke(["build", "--no-write-json"], folder, warehouse)
    return [
        NodeResult(each.node.unique_id, str(each.status), each.message or "") for each in results
    ]


def _invoke(command: list[str], folder: Path, warehouse: Path) -> Any:
    from dbt.cli.main import dbtRunner

    os.environ["CDLDA_WAREHOUSE"] = str(warehouse.absolute())
    outcome = dbtRunner().invoke(
        [
            *command,
            *("--project-dir", str(PROJECT), "--profiles-dir", str(PROJECT)),
            *("--target-path", str(folder.absolute()), "--log-path", str(folder.absolute())),
            *("--log-level", "none", "--log-level-file", "warn"),
            "--no-send-anonymous-usage-stats",
        ]
    )
    if outcome.exception:
        raise outcome.exception
    return outcome.result
