"""Wazuh's archives and alerts."""

from .entries import Keys, Prefix, Sample

FORMATS = (
    Keys(
        name="Wazuh",
        marks="full_log timestamp|@timestamp",
        fields={
            "timestamp": "timestamp @timestamp",
            "source": "predecoder.hostname",
            "source2": "location",  # where that is a sender's address, and no file
            "sender": "agent.name",
            "text": "full_log",
            "program": "predecoder.program_name",
        },
        rewrites={"source2": (("", r"^.*[^\d.].*$", ""),)},
        wraps=True,
        is_late=True,
        samples=(
            Sample(
                '{"timestamp":"2025-03-04T10:20:31.250+0000","agent":{"name":"siem"},'
                '"full_log":"Mar  4 10:20:30 r1 app: up","location":"192.0.2.7"}',
                "app: up",
            ),
            Sample(
                '{"timestamp":"2025-03-04T10:20:30.250+0000","agent":{"name":"r1"},'
                '"rule":{"level":3},"full_log":"up","location":"/var/log/app.log"}',
                "up",
            ),
        ),
    ),
    Prefix(
        name="Wazuh's archives.log",
        cue=r"\([\w.-]+\)$",
        place="text",
        pattern=r"\((?P<source>[\w.-]+)\) \S+->\S+ ",
        reach=(" ", 2),
        wraps=True,
        samples=(
            Sample(
                "2025 Mar 04 10:20:31 (gw) any->/var/log/syslog Mar  4 10:20:30 r1 a: up", "a: up"
            ),
        ),
    ),
)
