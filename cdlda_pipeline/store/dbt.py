"""Parse and build the dbt project. It is parsed once for all homes, into the user's cache.

dbt runs as a library. As a command it would be imported a second time, and dagster-dbt would
first call `dbt --version`, which asks a server for the latest release.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..beside import helper
from ..cores import CORES
from .atomic import locked, remove, writing
from .places import cache_folder

PROJECT = Path(str(files("cdlda_dbt")))


@dataclass(frozen=True)
class NodeResult:
    """How a dbt model or test ended: `success`, `pass`, `fail`, `error` or `skipped`."""

    unique_id: str
    status: str
    detail: str


@cache
def project_version() -> str:
    """A digest of the project's files and dbt's version."""
    digest = hashlib.sha256(f"{version('dbt-core')} {version('dbt-duckdb')}".encode())
    for path in sorted([*PROJECT.rglob("*.sql"), *PROJECT.rglob("*.yml")]):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def project_manifest() -> dict[str, Any]:
    """The project's manifest."""
    return dict(json.loads((_parsed() / "manifest.json").read_bytes()))


def build_marts(folder: Path, warehouse: Path) -> list[NodeResult]:
    """Build and test every model in the DuckDB file `warehouse`. dbt's own files go to `folder`."""
    with locked(folder / "lock"), without_dbt_variables():
        results = _invoke(["build", "--no-write-json"], folder, warehouse, _manifest())
    return [
        NodeResult(each.node.unique_id, str(each.status), each.message or "") for each in results
    ]


def marts_helper() -> AbstractContextManager[None]:
    """A process that sets dbt up meanwhile and then builds the marts, if there is a core for it."""
    return helper(["dbt.cli.main"] if CORES > 1 else [], f"{__name__}:warm_up", served=__name__)


def warm_up() -> None:
    """Give dbt a command that opens no database. Its first one sets up for as long as a build."""
    folder = cache_folder("dbt") / "idle"
    with without_dbt_variables():
        _invoke(["list", "--no-write-json"], folder, folder / "warehouse.duckdb", _manifest())


@contextmanager
def without_dbt_variables() -> Iterator[None]:
    """Hide the variables that are meant for the user's own dbt. Some are read on import."""
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("DBT_")}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _manifest() -> Any:
    from dbt.contracts.graph.manifest import Manifest

    parsed = Manifest.from_msgpack((_parsed() / "partial_parse.msgpack").read_bytes())
    parsed.build_flat_graph()
    return parsed


def _parsed() -> Path:
    """The folder with both forms of the manifest. One that is damaged is made again."""
    place = hashlib.sha256(os.fsencode(PROJECT)).hexdigest()[:8]
    folder = cache_folder("dbt") / f"{project_version()}-{place}"
    if not _is_whole(folder):
        with locked(folder.with_suffix(".lock")):
            if not _is_whole(folder):
                remove(folder)
                with writing(folder) as new, without_dbt_variables():
                    _invoke(["parse"], new, new / "warehouse.duckdb")
                    (new / "digest").write_text(_digest(new))
    return folder


def _is_whole(folder: Path) -> bool:
    with suppress(OSError):
        return (folder / "digest").read_bytes() == _digest(folder).encode()
    return False


def _digest(folder: Path) -> str:
    parts = [(folder / name).read_bytes() for name in ("manifest.json", "partial_parse.msgpack")]
    return hashlib.sha256(b"".join(parts)).hexdigest()


def _invoke(command: list[str], folder: Path, warehouse: Path, manifest: Any = None) -> Any:
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    os.environ["CDLDA_WAREHOUSE"] = str(warehouse.absolute())
    outcome = dbtRunner(manifest).invoke(
        [
            *command,
            *("--project-dir", str(PROJECT), "--profiles-dir", str(PROJECT)),
            *("--target-path", str(folder.absolute()), "--log-path", str(folder.absolute())),
            *("--log-level", "none", "--log-level-file", "warn"),
            "--no-send-anonymous-usage-stats",
        ]
    )
    # dbt keeps the file open, which spares each model a checkpoint. Now it is to be renamed.
    DuckDBConnectionManager.close_all_connections()
    if outcome.exception:
        raise outcome.exception
    return outcome.result
