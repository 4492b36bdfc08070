"""Alerts of Prometheus, Alertmanager and Grafana: from their APIs, or as a webhook gets them."""

from .entries import DEVICE_KEYS, WITHOUT_PORT, Keys, Sample, under

_LABELS = '"labels":{"alertname":"PortDown","instance":"r1:9116","ifName":"Gi0/7"}'
_TIMES = '"startsAt":"2025-03-04T10:20:30Z","endsAt":"2025-03-04T10:21:30Z"'

FORMATS = (
    Keys(
        name="Alertmanager, Prometheus",
        marks="labels.alertname startsat|activeat",
        kind="alarm",
        fields={
            "timestamp": "startsat activeat",
            "source": under("labels", f"{DEVICE_KEYS} sysname instance target"),
            "sender": "labels.job",
            "text": "labels.alertname",
            "severity": "labels.severity",
            "object": under("labels", "ifname interface port ifdescr peer neighbor mountpoint"),
            "cleared": "endsat",
            "state": "status.state status state",
        },
        rewrites={"source": (WITHOUT_PORT,)},
        samples=(
            Sample(
                f'{{"status":"resolved",{_LABELS},{_TIMES}}}',
                "PortDown",
                object="Gi0/7",
                lasted_seconds=60,
            ),
            Sample(
                f'[{{"status":{{"state":"active"}},{_LABELS},{_TIMES}}}]',
                "PortDown",
                object="Gi0/7",
            ),
            Sample(
                f'{{"status":"resolved","alerts":[{{"status":"firing",{_LABELS},{_TIMES}}}]}}',
                "PortDown",
                object="Gi0/7",
            ),
        ),
    ),
)
