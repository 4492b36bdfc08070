"""How the watcher of a home is doing, for `cdlda status`."""

import time
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime, timedelta

from ..report.wording import counted, duration, moment
from ..store import Home
from .journal import Journal

LOCK = "watch"


def health(home: Home) -> Iterator[tuple[str, str]]:
    """Headings and their texts."""
    if not Journal.exists(home):
        yield "Watcher", "not running"
        return
    with home.lock(LOCK, shared=True, wait=False) as is_free:
        is_running = not is_free
    with closing(Journal(home, read_only=True)) as journal:
        pulse, backlogs = journal.fact("pulse"), journal.backlogs()
        still_open = journal.told(only_open=True)
    if not pulse:
        yield "Watcher", "starting" if is_running else "not running"
    elif is_running:
        newest = pulse.get("newest") and moment(datetime.fromtimestamp(pulse["newest"], UTC))
        text = f"{pulse['doing']} (process {pulse['pid']}), {_ago(pulse['scored_at'])} behind"
        yield "Watcher", text + (f"; newest line {newest} UTC" if newest else "")
        yield from (("  not reading", why) for why in pulse.get("refused", {}).values())
        if pulse["failure"]:
            yield "  failing", pulse["failure"]
    else:
        yield "Watcher", f"not running; last at work {_ago(pulse['scored_at'])} ago"
    for notice in still_open.values():
        number = "" if notice.incident_id is None else f"incident {notice.incident_id}: "
        yield "  open", number + notice.summary
    if not backlogs:
        yield "Outbox", "empty"
    for each in backlogs:
        text = f"{each.channel}: {counted(each.notices, 'message')}, for {_ago(each.since)}"
        yield "Outbox", text + (f" ({each.failure})" if each.failure else "")


def _ago(second: float) -> str:
    return duration(timedelta(seconds=max(time.time() - second, 0)))
