"""The home: where each thing lies in it, and what it remembers."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..settings import Settings
from ..settings.loading import given_values, validate_settings
from .atomic import locked, write_text
from .channels import remember_channels
from .progress import task

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

FORMAT_VERSION = 2
DEFAULT_HOME = Path(".cdlda")
DEMO_HOME = Path(".cdlda-demo")


class Home:
    """The folder that holds all state. It need not exist yet.

    One of an older format is migrated here and now, and one of a newer format is refused.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser().resolve()
        self.spool_path = self.path / "spool"
        self.days_path = self.path / "days"
        self.window_path = self.path / "window"
        self.checks_path = self.path / "checks"
        self.staging_path = self.path / "staging"
        self.dbt_path = self.path / "dbt"
        self.labels_path = self.path / "labels.json"
        self.warehouse_path = self.path / "warehouse.duckdb"
        self.write_ahead_path = self.path / "warehouse.duckdb.wal"
        self.dagster_path = self.path / "dagster"
        self.report_path = self.path / "report.html"
        self._record_path = self.path / "home.json"
        self._migrate()

    @classmethod
    def find(cls, path: str | Path | None = None) -> "Home":
        """The home named here or by CDLDA_HOME; else the default, or the demo's if it is unused."""
        if named := cls.named(path):
            return cls(named)
        only_demo = DEMO_HOME.is_dir() and not cls(DEFAULT_HOME).inputs
        return cls(DEMO_HOME if only_demo else DEFAULT_HOME)

    @staticmethod
    def named(path: str | Path | None = None) -> str | Path | None:
        """The folder that the user asked for, if any."""
        return path or os.environ.get("CDLDA_HOME")

    @property
    def exists(self) -> bool:
        """Whether anything was ever run here."""
        return self._record_path.is_file()

    @property
    def inputs(self) -> list[str]:
        """The files, folders and globs that it reads."""
        return list(self._record()["inputs"])

    @property
    def settings(self) -> Settings:
        """The settings of the last run, without `notify`."""
        return validate_settings(self._record()["settings"])

    def create(self) -> None:
        """Make the folder a home, if it is none yet."""
        swept = (self.spool_path, self.days_path, self.window_path, self.staging_path)
        is_taken = any(folder.exists() for folder in swept)
        if self.exists:
            return
        if is_taken:
            raise InputError(f"{self.path} holds other data. Give --home a folder of its own.")
        try:
            self.remember([], Settings())
        except (FileExistsError, FileNotFoundError, NotADirectoryError, PermissionError) as error:
            raise InputError(f"Cannot make a home at {self.path}: {error.strerror}.") from None

    def require(self) -> None:
        """Refuse a folder in which nothing was ever run."""
        if not self.exists:
            raise InputError(f"{self.path} is no home yet. Start with `cdlda run PATH`.")

    def remember(self, inputs: Sequence[str], settings: Settings) -> None:
        """Add to the inputs, and replace the settings."""
        self._change_record(
            inputs=list(dict.fromkeys([*self.inputs, *inputs])), settings=given_values(settings)
        )
        remember_channels(self.path, settings.notify)

    @contextmanager
    def remembering(self, inputs: Sequence[str], settings: Settings) -> Iterator[None]:
        """Remember these for a run, but go back to the old settings if it refuses the new."""
        before = self.settings
        self.remember(inputs, settings)
        try:
            yield
        except InputError:
            self.remember([], before)
            raise

    def instance_path(self, settings: Settings) -> Path:
        """The folder of the Dagster instance. A cluster has one of its own."""
        is_cluster = settings.execution.mode == "cluster"
        return self.path / "dagster-cluster" if is_cluster else self.dagster_path

    def lock(
        self, name: str, *, shared: bool = False, wait: bool = True
    ) -> AbstractContextManager[bool]:
        """One of the home's locks, by name."""
        return locked(self.path / "locks" / name, shared=shared, wait=wait)

    def in_use(self) -> AbstractContextManager[bool]:
        """While this is held, no superseded file is swept away."""
        return self.lock("files", shared=True)

    def connect(self) -> "DuckDBPyConnection":
        """A read-only connection to the published warehouse, which never blocks a run."""
        self.require()
        if not self.warehouse_path.exists():
            raise InputError(f"{self.path} holds no results yet. Run `cdlda run` first.")
        connection = self._open_warehouse()
        connection.execute("set TimeZone = 'UTC'; set enable_progress_bar = false")
        # The views over Parquet look here first, so that a moved or copied home reads its own.
        connection.execute("set variable cdlda_home = ?", [str(self.path)])
        return connection

    def _open_warehouse(self) -> "DuckDBPyConnection":
        """Someone's session may have it open for writing, or have left a log. Then read a copy."""
        import duckdb  # here, since `cdlda parse` needs none

        if not self.write_ahead_path.exists():
            with suppress(duckdb.IOException, duckdb.ConnectionException, duckdb.BinderException):
                return duckdb.connect(self.warehouse_path, read_only=True, config=duckdb_config())
        with tempfile.TemporaryDirectory(prefix="cdlda-") as folder:  # an open file outlives it
            copy = shutil.copy(self.warehouse_path, folder)
            return duckdb.connect(copy, read_only=True, config=duckdb_config())

    def _migrate(self) -> None:
        """Take the steps that this home has not had. Releases before them refuse it from now on."""
        if self._record()["migrations"] >= len(_steps()):
            return
        try:
            with task(f"Migrating the home to format {FORMAT_VERSION}"), self.lock("migration"):
                for number in range(self._record()["migrations"], len(_steps())):
                    self._change_record(migrations=number)
                    _steps()[number](self)
                    self._change_record(migrations=number + 1)
        except OSError as error:
            raise InputError(
                f"The home {self.path} has to be migrated to format {FORMAT_VERSION}, and cannot "
                f"be written: {error.strerror or error}. Nothing is lost; it goes on next time."
            ) from None

    def _change_record(self, **changes: object) -> None:
        record = {"format": FORMAT_VERSION, **self._record(), **changes}
        write_text(self._record_path, json.dumps(record, indent=2) + "\n")

    def _record(self) -> dict[str, Any]:
        if not self.exists:
            return {"migrations": len(_steps()), "inputs": [], "settings": {}}
        try:
            record = json.loads(self._record_path.read_bytes())
            if record["format"] <= FORMAT_VERSION:
                return {
                    "migrations": int(record.get("migrations", 0)) if record["format"] > 1 else 0,
                    "inputs": list(record["inputs"]),
                    "settings": dict(record["settings"]),
                }
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self._record_path} is damaged: {error!r}.") from None
        raise InputError(
            f"The home {self.path} has format version {record['format']}, which is newer than "
            f"this release's {FORMAT_VERSION}. Upgrade cdlda-pipeline, or use another --home."
        )


def _steps() -> Sequence[Callable[[Home], None]]:
    from .migrations import STEPS  # here, since the steps work on a `Home`

    return STEPS


def duckdb_config() -> dict[str, Any]:
    """DuckDB fetches no extension, and spills large sorts to the folder for temporary files."""
    spill = Path(tempfile.gettempdir()) / f"cdlda-duckdb-{os.getpid()}"
    return {
        "autoinstall_known_extensions": False,
        "memory_limit": "2GB",
        "temp_directory": str(spill),
    }
