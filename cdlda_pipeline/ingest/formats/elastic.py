"""Filebeat, Logstash and Elasticsearch. A search's hits are found inside its answer."""

from .entries import WITHOUT_PORT, Keys, Sample

_ECS = """host.name host.hostname agent.name agent.hostname agent.type ecs.version event.original
    log.level log.file.path log.syslog.hostname observer.hostname observer.name beat.hostname
    path log.offset input.type"""

FORMATS = (
    Keys(
        name="Filebeat, Elasticsearch (ECS)",
        marks=f"@timestamp message|event.original {'|'.join(_ECS.split())}",
        fields={
            "timestamp": "@timestamp",
            "source": """log.syslog.hostname syslog.hostname observer.hostname observer.name
                logsource hostname host.hostname host.name host log.source.address""",
            "source2": "host.name",
            "relay": "agent.hostname agent.name",
            "text": "message event.original",
            "severity": """log.syslog.severity.code log.syslog.severity.name syslog.severity_label
                log.level level severity""",
            "program": "log.syslog.appname process.name process.program program",
        },
        rewrites={"source": (WITHOUT_PORT,)},
        wraps=True,
        is_late=True,
        headers=r'\{ ?"(?:index|create)" ?: ?\{',
        samples=(
            Sample(
                '{"@timestamp":"2025-03-04T10:20:32Z","host":{"name":"relay"},'
                '"message":"Mar  4 10:20:30 r1 app: up"}',
                "app: up",
            ),
            Sample(
                '{"@timestamp":"2025-03-09T08:00:00Z","host":{"name":"relay"},'
                '"message":"Mar  4 10:20:30 r1 app: shipped late"}',
                "app: shipped late",
            ),
            Sample(
                '{"@timestamp":"2025-03-04T10:20:32Z","host":{"name":"relay"},'
                '"message":"<30>Mar  4 19:20:30 r1 app: in Tokyo"}',
                "app: in Tokyo",
                6,
            ),
            Sample(
                '{"hits":{"total":{"value":1},"hits":[{"_id":"a","_source":{"message":"up",'
                '"@timestamp":"2025-03-04T10:20:30Z","log":{"level":"notice"},'
                '"host":{"name":"relay","hostname":"r1"}}}]}}',
                "up",
                5,
            ),
            Sample(
                '{"@timestamp":"2025-03-04T10:20:30Z","agent":{"name":"relay"},"message":"up",'
                '"host":{"name":"r1","hostname":"relay"}}',
                "up",
            ),
            Sample(
                '"@timestamp",agent.hostname,host.name,message\n'
                '"Mar 4, 2025 @ 10:20:30.250",relay,r1,up',
                "up",
            ),
        ),
    ),
    Keys(
        name="Logstash",
        marks="@timestamp logsource|syslog_hostname",
        fields={
            "timestamp": "@timestamp",
            "source": "logsource syslog_hostname",
            "text": "message syslog_message",
            "severity": "severity syslog_severity_code severity_label",
            "program": "program syslog_program",
        },
        wraps=True,
        samples=(
            Sample(
                '{"@timestamp":"2025-03-04T10:20:30Z","host":"192.0.2.7","logsource":"r1",'
                '"message":"up"}',
                "up",
            ),
        ),
    ),
)
