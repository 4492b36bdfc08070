"""Splunk's exports, and events for its HTTP collector."""

from .entries import Keys, Sample

FORMATS = (
    Keys(
        name="Splunk",
        marks="_raw _time",
        fields={"timestamp": "_time", "source": "host", "text": "_raw"},
        wraps=True,
        samples=(
            Sample(
                '_raw,_time,host,source\n"Mar  4 11:20:30 r1 app: up",'
                "2025-03-04T11:20:30.000+0100,relay,udp:514",
                "app: up",
            ),
            Sample(
                '{"preview":false,"result":{"_raw":"up","_time":"2025-03-04 11:20:30.000 CET",'
                '"_indextime":"1741083700","host":"r1"}}',
                "up",
            ),
        ),
    ),
    Keys(
        name="Splunk's HTTP collector",
        marks="event time sourcetype",
        fields={"timestamp": "time", "source": "host", "text": "event"},
        wraps=True,
        samples=(Sample('{"time":1741083630,"host":"r1","sourcetype":"net","event":"up"}', "up"),),
    ),
)
