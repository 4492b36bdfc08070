"""Grafana Loki: what logcli prints, and what its API gives."""

from .entries import DEVICE_KEYS, WITHOUT_PORT, Keys, Prefix, Sample, under

_DEVICES = f"{DEVICE_KEYS} host_name instance source"
_LEVELS = "severity level detected_level"
_LABELS = {
    "source": under("labels stream", _DEVICES),
    "severity": under("labels stream", _LEVELS),
    "program": under("labels stream", "app appname application program"),
}


def _labels(field: str, names: str) -> str:
    """A look ahead for each of these labels, in whatever order they stand."""
    return "".join(
        rf'(?=(?:.*?(?<![\w]){name}="(?P<{field}{rank}>[^"]*)")?)'
        for rank, name in enumerate(names.split(), 1)
    )


FORMATS = (
    Prefix(
        name="Loki's logcli",
        cue=r"\{[A-Za-z_}]",
        place="text",
        pattern=_labels("source", _DEVICES)
        + _labels("severity", _LEVELS)
        + r'\{(?:\w+="(?:[^"\\]|\\.)*"(?:, ?)?)*\}',
        reach=("}", 1),
        rewrites={"source": (WITHOUT_PORT,)},
        wraps=True,
        is_late=True,
        headers=r"Common labels: \{|https?://\S+/loki/api/",
        samples=(
            Sample('2025-03-04T10:20:30Z {host="r1", level="error"}  fan failed', "fan failed", 3),
            Sample("2025-03-04T11:20:31+01:00 {} Mar  4 11:20:30 r1 app: up", "app: up"),
        ),
    ),
    Keys(
        name="Loki's logcli `-o jsonl`",
        marks="line timestamp",
        fields={"timestamp": "timestamp", "text": "message msg line"} | _LABELS,
        rewrites={"source": (WITHOUT_PORT,)},
        wraps=True,
        is_late=True,
        is_general=True,
        samples=(
            Sample('{"labels":{"host":"r1"},"line":"up","timestamp":"2025-03-04T10:20:30Z"}', "up"),
        ),
    ),
    Keys(
        name="Loki's API",
        marks="[0] [1]",
        fields={"timestamp": "[0]", "text": "[1]"} | _LABELS,
        rewrites={"source": (WITHOUT_PORT,)},
        wraps=True,
        is_late=True,
        samples=(
            Sample(
                '{"streams":[{"stream":{"host":"r1"},"values":[["1741083630000000000","up"]]}]}',
                "up",
            ),
        ),
    ),
)
