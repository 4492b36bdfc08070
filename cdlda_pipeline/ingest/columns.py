"""Which column of a table, or key of a JSON line, holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..settings.input import InputSettings

# Best first, in lower case and without blanks or punctuation.
_ALARM_NAMES = """alarmname alarm alarmtitle alertname alert eventname faultname trapname
    specificproblem alarmcode alarmtype probablecause 告警名称"""
_MESSAGE_NAMES = (
    "message msg text messagetext logmessage shortmessage syslogmessage content log raw"
)
_VAGUE_NAMES = """name event eventtype alarmtext alarmdescription summary description fault trap
    alarmid eventid"""
_USUAL_NAMES = {
    "timestamp": """timestamp realtimetimestamp starttimestamp eventtime alarmtime raisedtime
        raisetime raisedat raised timeraised alarmraisedtime occurtime occurrencetime occurredtime
        occurredat occurredon occurred firstoccurred firstoccurrence firstoccurredon lastoccurred
        lastoccurrence starttime start datetime dateandtime time ts isodate eventtimestamp logtime
        timegenerated timereported devicereportedtime generatedon createdat created creationtime
        receivedat receivedtime received epoch unixtime date 发生时间 首次发生时间""",
    "date": "date eventdate alarmdate startdate day",
    "source": """hostname host devicename device nename ne networkelement nodename node alarmsource
        source sourcename sysname router element elementname managedelement deviceid neid nodeid
        fromhost equipment sitename site managedobject deviceip hostip ipaddress ip 告警源 网元名称""",
    "text": f"{_ALARM_NAMES} {_MESSAGE_NAMES} {_VAGUE_NAMES}",
    "severity": "severity perceivedseverity alarmseverity level loglevel priority 级别",
    "program": "program syslogidentifier appname app application ident process comm logger",
    "count": "count",
}
_ASIDE = re.compile(r"\(.*\)|\[.*\]|[ _](?:utc|gmt|local|ms|s|sec|seconds|millis)$")


@dataclass(frozen=True)
class Columns:
    """The place of each field that was found, by its name in `ColumnSettings`."""

    places: dict[str, int]
    kind: str
    is_utc: bool  # the time's column says so in its name

    @property
    def missing(self) -> list[str]:
        """The fields without which a table cannot be read."""
        return [field for field in ("timestamp", "text") if field not in self.places]


def find_columns(names: Sequence[str], settings: InputSettings) -> Columns:
    """Find each field by the name that the user gave, or else by its usual names."""
    plain = [_plain(name) for name in names]
    given = {field: name for field, name in settings.columns if name}
    places = {f: names.index(n) for f, n in given.items() if n in names}
    places |= {
        f: plain.index(_plain(n))
        for f, n in given.items()
        if f not in places and _plain(n) in plain
    }
    for field, usual in _USUAL_NAMES.items():
        free = {
            name: at for at, name in reversed(list(enumerate(plain))) if at not in places.values()
        }
        found = next((free[name] for name in usual.split() if name in free), None)
        if field not in places and found is not None:
            places[field] = found
    text = plain[places["text"]] if "text" in places else ""
    is_message = text in _MESSAGE_NAMES.split() and not any("alarm" in name for name in plain)
    time = names[places["timestamp"]].lower() if "timestamp" in places else ""
    is_utc = bool(re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z+-])", time))
    return Columns(places, settings.kind or ("syslog" if is_message else "alarm"), is_utc)


def unmet_settings(names: Sequence[str], settings: InputSettings) -> list[str]:
    """The settings that name a column which is not there."""
    plain = {_plain(name) for name in names}
    return [
        f"input.columns.{field}={name}"
        for field, name in settings.columns
        if name and _plain(name) not in plain
    ]


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", _ASIDE.sub("", name.strip().lower()))
