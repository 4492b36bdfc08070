"""OpenTelemetry's logs, as its collector writes them to a file."""

from .entries import Keys, Sample, under

_ATTRIBUTES = "attributes resource.attributes"
_NAMES = ("trace", "debug", "info", "warn", "error", "fatal")
# Each name has four steps. Syslog's notice, critical and alert are the later steps of two of them.
_LEVELS = (7, 7, 7, 7, 7, 7, 7, 7, 6, 5, 5, 5, 4, 4, 4, 4, 3, 2, 1, 1, 2, 2, 2, 2)
_STEPS = [f"{name}{step}" for name in _NAMES for step in ("", 2, 3, 4)]
_START = '{"resourceLogs":[{"resource":{"attributes":[{"key":"host.name","value":{"stringValue":'

FORMATS = (
    Keys(
        name="OpenTelemetry (OTLP JSON)",
        marks="timeunixnano|observedtimeunixnano|time_unix_nano",
        fields={
            "timestamp": "timeunixnano time_unix_nano observedtimeunixnano",
            "received": "observedtimeunixnano",
            "source": under(_ATTRIBUTES, "hostname host.name host net.peer.name k8s.node.name"),
            "sender": under(_ATTRIBUTES, "net.peer.ip service.name"),
            "text": "body.stringvalue body.string_value body.message body attributes.message",
            "severity": "severitytext severity_text severitynumber",
            "program": under(_ATTRIBUTES, "appname service.name"),
        },
        levels={
            spelling: level
            for number, (step, level) in enumerate(zip(_STEPS, _LEVELS, strict=True), 1)
            for spelling in (str(number), step, f"severity_number_{step}")
        },
        wraps=True,
        is_late=True,
        samples=(
            Sample(
                _START
                + '"r1"}}]},"scopeLogs":[{"logRecords":[{"timeUnixNano":"1741083630000000000",'
                '"severityText":"WARN","body":{"stringValue":"fan failed"}}]}]}]}',
                "fan failed",
                4,
            ),
            Sample(
                _START
                + '"relay"}}]},"scopeLogs":[{"logRecords":[{"timeUnixNano":"1741083629000000000",'
                '"body":{"stringValue":"a"}},{"timeUnixNano":"0","severityNumber":17,'
                '"observedTimeUnixNano":"1741083630000000000","body":{"stringValue":"b"},'
                '"attributes":[{"value":{"stringValue":"r1"},"key":"hostname"}]}]}]}]}',
                "b",
                3,
            ),
        ),
    ),
)
