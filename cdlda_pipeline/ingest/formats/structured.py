"""JSON and key=value pairs, whoever wrote them."""

import json
import re

import numpy as np

from ..framing import Cut, Cutter, fold
from ..splitting import json_objects
from .entries import DEVICE_KEYS, WITHOUT_PORT, Framed, Json, Pairs, Sample

_RECORD = '{"time":"2025-03-04T10:20:30Z","host":"r1","message":"port 7 is down"}'
_COMMENTS = re.compile(rb"\A(?:(?:#|//|```).*\n)+")
_ARRAY = re.compile(rb'\s*\[\s*(?:\{\s*"|\]\s*$)')
_OBJECT = re.compile(rb'\s*\{\s*"')


def _document_framer(sample: bytes) -> Cutter | None:
    """JSON Lines need no help."""
    sample = _COMMENTS.sub(b"", sample, 1)
    if _ARRAY.match(sample):
        return _cut_objects
    if not _OBJECT.match(sample):
        return None
    line = sample.lstrip().partition(b"\n")[0].rstrip()
    try:
        json.loads(line.decode(errors="replace"), strict=False)
    except (ValueError, RecursionError):
        return _cut_objects
    return _cut_objects if sample[:1] in b" \t" else None


def _cut_objects(data: bytes, is_last: bool) -> Cut:
    starts, ends, used = json_objects(data, is_last)
    return fold(data, used, starts, ends, np.ones(len(starts), bool), b" ")


FORMATS = (
    Json(
        name="JSON Lines",
        cue=r'\{["\s]?$',
        samples=(
            Sample(_RECORD, "port 7 is down"),
            Sample(_RECORD + ",", "port 7 is down"),
            Sample(r'{"ts":1741083630,"node":"r1","level":"warn","msg":"\"é\u00e9\""}', '"éé"', 4),
            Sample(f"2025-03-04T10:20:31Z stdout F {_RECORD}", "port 7 is down"),
        ),
    ),
    Framed(
        name="a JSON array, indented JSON, or an API's answer",
        framer=_document_framer,
        headers=r"// |```",
        samples=(
            Sample(f"[\n{_RECORD},\n]", "port 7 is down"),
            Sample(f"// saved by hand\n[{_RECORD},{_RECORD}]", "port 7 is down"),
            Sample(_RECORD.replace(",", ",\n  ") * 2, "port 7 is down"),
            Sample(f'{{"count":2,\n"data":[{_RECORD},{_RECORD}]}}', "port 7 is down"),
        ),
    ),
    Pairs(
        name="logfmt and other key=value pairs",
        cue=r"[A-Za-z_@][\w.@-]*=",
        is_general=True,
        unless="date time devname|devid|logid",  # Fortinet
        fields={
            "timestamp": "timestamp @timestamp ts time t datetime event_time eventtime date",
            "date": "date",
            "zone": "timezone tz",
            "source": f"devname {DEVICE_KEYS} host.name dvchost dvc",
            "sender": "instance device_id source",
            "text": "msg message",
            "severity": "level lvl severity loglevel log_level priority pri",
            "program": "program app appname logger",
        },
        levels={"eror": 3},
        rewrites={"sender": ((":", r"^.*\.(?:go|py|c|cc|cpp|rs|java|js):\d+$", ""), WITHOUT_PORT)},
        samples=(
            Sample(
                'ts=2025-03-04T10:20:30Z level=warn host=r1 msg="no answer" port=7',
                "no answer port=7",
                4,
            ),
            Sample(r'msg="a \"b\"" host=r1 time="2025-03-04 10:20:30"', 'a "b"'),
            Sample("date=2025-03-04 time=10:20:30 host=r1 fan 2 failed", "fan 2 failed"),
            Sample("time=2025-03-04 10:20:30, device=r1, event=down", "event=down"),
            Sample("2025-03-04T10:20:30Z host=r1 level=error up=0", "host=r1 level=error up=0", 3),
            Sample("ts=1741083630 source=main.go:7 msg=up", "up source=main.go:7", is_named=False),
            Sample("<14>1 2025-03-04T10:20:30Z r1 app - - - ts=1741083630 host=db2", "ts=…", 6),
            Sample("Mar  4 10:20:30 r1 host=db2 msg=gone", "host=db2 msg=gone"),
        ),
    ),
)
