"""Which column of a table, or key of a JSON line, holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..settings.input import InputSettings
from .cells import Style
from .formats import known_keys
from .formats.entries import first_places, key_name
from .stamps import NO_OFFSET

# Best first, in lower case and without blanks or punctuation. Each is a regular expression.
_ALARM_NAMES = """alarmname alarm alarmtitle alertname alert eventname faultname trapname
    specificproblem alarmcode alarmtype probablecause 告警名称 告警名稱 アラーム名 警報名 알람명
    авария alarme alarma"""
_MESSAGE_NAMES = """message msg text messagetext logmessage shortmessage syslogmessage content log
    raw sourcemessage resultraw メッセージ 消息 日志内容 메시지 сообщение meldung mensaje"""
_VAGUE_NAMES = """name event eventtype alarmtext alarmdescription summary description fault trap
    problem alarmid eventid 内容 событие описание beschreibung"""
_NOT_THE_START = (
    "(?<!s)end|clear|resolv|clos|recover|restor|finish|stop|expir|delet|ack|update|modif"
    "|zone|uptime|downtime|monotonic|duration|elapsed|response"
)
_END = "(clear(ed|ance)?|resol(ved?|ution)|recover(y|ed)?|restored?|closed?|end(ed|s)?|ceased?)"
_USUAL_NAMES = {
    "timestamp": f"""timestamp realtimetimestamp starttimestamp eventtime alarmtime raisedtime
        raisetime raisedat raised occurredat occurredon occurred firstoccurred firstoccurrence
        lastoccurred lastoccurrence starttime start datetime time ts isodate createdat created
        receivedat received generatedon epoch 发生时间
        首次发生时间 發生時間 発生日時 発生時刻 日時 时间 時刻 발생시간 발생일시 время
        zeitstempel zeit horodatage heure fechayhora hora
        (?!.*({_NOT_THE_START})).*(time|timestamp)(utc|ms)?
        time(raised|generated|reported|created|ofday) hour date (event|alarm|start|raised?)date""",
    "date": "date (event|alarm|start|raised?|log)date date(raised|generated|reported|created) day "
    "datum fecha дата 日付 日期",
    "source": """hostname host devicename device nename ne networkelement nodename node alarmsource
        source sourcename sysname router element managedelement deviceid neid nodeid equipment
        .*(host|device|node|element|router|switch)(name|id|ip)? sitename site managedobject
        ipaddress ip 告警源 网元名称 网元 设备名称 设备 主机名 設備名稱
        装置名 機器名 ホスト名 장비명 устройство узел gerät équipement dispositivo equipo""",
    "text": f"{_ALARM_NAMES} {_MESSAGE_NAMES} {_VAGUE_NAMES}",
    "severity": "severity perceivedseverity alarmseverity level loglevel priority 级别 "
    "告警级别 重要度 важность schweregrad",
    "program": "program syslogidentifier appname app application ident process comm logger",
    "count": "count",
    "object": """object objectname (alarm|alarmed|managed|affected|fault)object(name|instance)?
        objectinstance moname resource(name|id)? port(name|id)? interface(name)? ifname ifdescr
        component(name)? entity(name)? aid locationinfo(rmation)? 定位信息 告警对象""",
    "cleared": f"""(alarm|event|last)?(date)?{_END}(date)?(time|timestamp|at|on)(utc|ms)?
        (last)?(date|time|datetime){_END} {_END}(date)? 清除时间 恢复时间""",
    "duration": "(alarm|outage)?duration(in)?(ms|s|secs?|seconds|mins?|minutes|hours)? 持续时间",
    "state": "(alarm|alert|clear|clearance|event)(state|status) state status 清除状态 告警状态",
}
_OF_ANY_PRODUCT = ("source", "severity")
_OF_ALARMS = ("object", "cleared", "duration", "state")
_DURATION_UNITS = {r"ms\b|milli": 0.001, "min": 60, r"hour|\(h\)": 3600}
_PATTERNS = {field: [*map(re.compile, usual.split())] for field, usual in _USUAL_NAMES.items()}
_NAMED_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt)(?: ?([+-]) ?(\d\d?)(?::?(\d\d))?)?(?![a-z\d+-])")
_ASIDE = re.compile(r"\(.*\)|\[.*\]|[ _](?:utc|gmt|local|ms|s|sec|seconds|millis)$")


@dataclass(frozen=True)
class Columns:
    """The place of each field that was found, by its name in `ColumnSettings`."""

    places: dict[str, int]
    style: Style

    @property
    def missing(self) -> list[str]:
        """The fields without which a table cannot be read."""
        return [field for field in ("timestamp", "text") if field not in self.places]


def find_columns(names: Sequence[str], settings: InputSettings) -> Columns:
    """Find each field by the name that the user gave, by a known product's, or by a usual one."""
    plain = [_plain(name) for name in names]
    given = {field: name for field, name in settings.columns if name}
    places = {f: names.index(n) for f, n in given.items() if n in names}
    places |= {
        f: plain.index(_plain(n))
        for f, n in given.items()
        if f not in places and _plain(n) in plain
    }
    keys = {key_name(name): at for at, name in reversed(list(enumerate(names)))}
    if product := known_keys(keys):
        places = first_places(keys, product.fields) | places
    for field in _OF_ANY_PRODUCT if product else _USUAL_NAMES:
        if product and {field, "sender" * (field == "source")} & places.keys():
            continue
        ranks = [
            (_rank(field, name), at) for at, name in enumerate(plain) if at not in places.values()
        ]
        usual = [(rank, at) for rank, at in ranks if rank is not None]
        if field not in places and usual:
            places[field] = min(usual)[1]
    text = plain[places["text"]] if "text" in places else ""
    is_message = text in _MESSAGE_NAMES.split() and not any("alarm" in name for name in plain)
    time = names[places["timestamp"]].lower() if "timestamp" in places else ""
    kind = settings.kind or (product.kind if product else "syslog" if is_message else "alarm")
    if kind != "alarm":  # a request's status or duration is no alarm's
        places = {f: at for f, at in places.items() if f in given or f not in _OF_ALARMS}
    duration = names[places["duration"]].lower() if "duration" in places else ""
    unit = next((s for name, s in _DURATION_UNITS.items() if re.search(name, duration)), 1)
    return Columns(places, Style(kind, product, True, _offset(time), unit))


def is_text_name(name: str) -> bool:
    """Whether this is a usual name for a message or an alarm."""
    return _plain(name) in f"{_ALARM_NAMES} {_MESSAGE_NAMES}".split()


def _offset(name: str) -> int:
    if not (zone := _NAMED_ZONE.search(name)):
        return NO_OFFSET
    sign, hours, minutes = zone.groups("0")
    return (-1 if sign == "-" else 1) * (int(hours) * 3600 + int(minutes) * 60)


def unmet_settings(names: Sequence[str], settings: InputSettings) -> list[str]:
    """The settings that name a column which is not there."""
    plain = {_plain(name) for name in names}
    return [
        f"input.columns.{field}={name}"
        for field, name in settings.columns
        if name and _plain(name) not in plain
    ]


@lru_cache(maxsize=4096)
def _rank(field: str, name: str) -> int | None:
    return next(
        (rank for rank, usual in enumerate(_PATTERNS[field]) if usual.fullmatch(name)), None
    )


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", _ASIDE.sub("", name[:100].strip().lower()))
