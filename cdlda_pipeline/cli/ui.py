"""`cdlda ui`: Dagster's UI and daemon, on loopback."""

import argparse
import os
import signal
import socket
import sys

from ..errors import InputError
from ..ingest import find_files
from .options import add_home_option, add_settings_options, settings_from
from .run import absolute, home_for
from .session import dagster_layer, tell

HOST = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="files, folders or globs to watch from now on"
    )
    parser.add_argument("--port", type=int, default=3000, help="the UI's port (default: 3000)")
    add_home_option(parser)
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Become `dagster dev`, which runs until it is interrupted."""
    home = home_for(arguments)
    settings = settings_from(arguments, home)
    # A folder may be watched before its first file arrives.
    if named := [path for path in arguments.paths if not os.path.isdir(path)]:
        find_files(named)
    _require_free(arguments.port)
    home.create()
    with home.remembering(absolute(arguments.paths), settings):
        folder = dagster_layer("instance").instance_folder(home)
    environment = {
        **{name: value for name, value in os.environ.items() if not name.startswith("DBT_")},
        "CDLDA_HOME": str(home.path),
        "DAGSTER_HOME": str(folder),
        "DAGSTER_DISABLE_TELEMETRY": "1",
    }
    tell(f"The UI for {home.path} will be at http://{HOST}:{arguments.port}. Ctrl-C stops it.")
    os.chdir(folder)  # Dagster would import from, and read a .env file in, the current folder
    # A shell starts background jobs with SIGINT ignored, and Dagster would ignore SIGTERM too.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    python = [sys.executable, "-W", "ignore:Function `dev_command` is superseded"]
    dev = ["-m", "dagster", "dev", "-m", "cdlda_assets.definitions", "--log-level", "warning"]
    address = ["--host", HOST, "--port", str(arguments.port)]
    os.execve(sys.executable, [*python, *dev, *address], environment)


def _require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on port {port} ({error}). Try another --port.") from None
