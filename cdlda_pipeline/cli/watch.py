"""`cdlda watch`: follow the logs, and print and send incidents as they open and clear."""

import argparse
import logging
import os
import signal
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress

from ..errors import InputError
from ..ingest import find_files
from ..report.wording import counted
from ..settings import Settings
from ..settings.notify import notify_from_environment
from ..stages.scoring import FREE_SETTINGS
from ..store import Home
from ..store.channels import stored_channels
from ..watch.channels import Channel, DeliveryError, channels_of
from ..watch.courier import delivering
from ..watch.health import LOCK
from ..watch.journal import Journal
from ..watch.notices import Notice, trial
from ..watch.watcher import Watcher
from ..watch.wording import line
from .detect import tell_ignored
from .options import add_home_option, add_settings_options, settings_from
from .run import absolute, home_for
from .session import tell

_RETRY_SECONDS = 5.0
_REPEAT_SECONDS = 3600.0  # before the same warning about the input is given again


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "paths",
        nargs="*",
        metavar="PATH",
        help="more files, folders or globs to follow; they join the home's inputs",
    )
    parser.add_argument(
        "--test", action="store_true", help="send a test message to each channel, and end"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, as the webhook gets it")
    add_home_option(parser)
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Watch until SIGTERM or Ctrl-C."""
    home = home_for(arguments)
    settings = settings_from(arguments, home)
    notify = stored_channels(home.path).under(notify_from_environment()).under(settings.notify)
    name = _name_of(home)
    channels = channels_of(notify, name)
    if arguments.test:
        return _test(channels)
    if not home.warehouse_path.exists():
        logs = " ".join(arguments.paths) or "PATH"
        raise InputError(
            f"{home.path} has no model to watch with. Learn one first from the logs that you "
            f"have, a day or more if you can: `cdlda run {logs} --home {home.path}`."
        )
    # A folder may be watched before its first file arrives.
    if named := [path for path in arguments.paths if not os.path.isdir(path)]:
        find_files(named)
    with _only_watcher(home), _logging(), suppress(KeyboardInterrupt):
        _remember(home, arguments, settings)
        _watch(home, name, channels, arguments.json)
    tell("Stopped.")
    return 0


def _name_of(home: Home) -> str:
    """An alert's labels must last, though a container gets a new host name at each start."""
    kept = None
    if Journal.exists(home):
        with closing(Journal(home)) as journal:
            kept = journal.fact("name")
    return kept or f"{socket.gethostname()}:{home.path}"


def _remember(home: Home, arguments: argparse.Namespace, given: Settings) -> None:
    if arguments.paths or arguments.pairs or arguments.config:
        tell_ignored(given, home.settings)
        free = {name: getattr(given, name) for name in FREE_SETTINGS}
        changed = {n: value for n, value in free.items() if value != getattr(home.settings, n)}
        kept = home.settings.model_copy(update=changed | {"notify": given.notify})
        home.remember(absolute(arguments.paths), kept)


def _watch(home: Home, name: str, channels: Sequence[Channel], as_json: bool) -> None:
    stops: list[int] = []

    def stop(number: int, _: object) -> None:
        stops.append(number)  # native code may swallow the exception
        if len(stops) == 1:
            raise KeyboardInterrupt  # at once: all that is written is whole or absent

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, stop)
    names = [channel.name for channel in channels]
    with closing(Journal(home)) as journal, delivering(channels, journal) as couriers:

        def on_told(notices: list[Notice]) -> None:
            for courier in couriers:
                courier.wake()
            for notice in notices:
                print(notice.model_dump_json() if as_json else line(notice), flush=True)

        journal.note(name=name)
        tell("Catching up with the logs.")
        watcher = Watcher(home, journal, names, on_told)
        pause = watcher.step()
        sending = f"sending to {', '.join(names)}" if names else "no channel is set"
        still_open = counted(len(watcher.open_incidents), "incident")
        tell(f"Watching {', '.join(home.inputs)}; {sending}; {still_open} open.")
        while not stops:
            time.sleep(pause)
            try:
                pause = watcher.step()
            except BrokenPipeError:
                raise
            except OSError as error:  # a full disk, or a file that went away in mid-read
                logging.getLogger(__name__).warning("%s. Trying again.", error)
                pause = _RETRY_SECONDS


def _test(channels: Sequence[Channel]) -> int:
    if not channels:
        raise InputError(
            "No channel is set. Set notify.webhook, notify.alertmanager or notify.urls, "
            "as in `cdlda watch --test --set notify.webhook=http://127.0.0.1:8080`."
        )
    status = 0
    for channel in channels:
        try:
            channel.send([trial()])
            print(f"{channel.name}: sent")
        except DeliveryError as error:
            print(f"{channel.name}: failed ({error})")
            status = 1
    return status


@contextmanager
def _only_watcher(home: Home) -> Iterator[None]:
    for pause in (0.0, 0.5):  # `cdlda status` holds the lock for an instant
        time.sleep(pause)
        with home.lock(LOCK, wait=False) as is_alone:
            if is_alone:
                yield
                return
    raise InputError(f"Another `cdlda watch` is running on {home.path}.")


class _Teller(logging.Handler):
    """Each look at the inputs meets the same stray file or wrong clock again."""

    def __init__(self) -> None:
        super().__init__()
        self._told: dict[str, float] = {}

    def emit(self, record: logging.LogRecord) -> None:
        text, now = record.getMessage(), time.monotonic()
        self._told = {t: at for t, at in self._told.items() if now - at < _REPEAT_SECONDS}
        if text not in self._told:
            if record.levelno > logging.INFO and not record.name.endswith(".courier"):
                self._told[text] = now
            for each in self.format(record).split("\n") if record.exc_info else [text]:
                tell(each)


@contextmanager
def _logging() -> Iterator[None]:
    logger, teller = logging.getLogger("cdlda_pipeline"), _Teller()
    logger.addHandler(teller)
    logging.getLogger("cdlda_pipeline.watch").setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(teller)
