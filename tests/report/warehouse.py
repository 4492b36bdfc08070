"""A small warehouse with known contents, as the pipeline would publish it."""

import json

import duckdb
import pandas as pd

START = pd.Timestamp("2024-03-01", tz="UTC")
LINK_DOWN = "%LINK-3-UPDOWN: Interface <*>, changed state to down"
BGP_DOWN = "%BGP-5-ADJCHANGE: neighbor <*> Down"
FAN = "%ENV-2-FAN: fan <*> failed"
BACKUP = "backup: saved <*> files"
CHATTER = "ntpd: synchronized"
COMMIT = "%SYS-5-CONFIG_I: Configured from console"
LINK_UP = "%LINK-3-UPDOWN: Interface Gi0/1, changed state to up"
SEVERITIES = {LINK_DOWN: 3, BGP_DOWN: 5, FAN: 2, BACKUP: 6, CHATTER: 6}
_FINDINGS = """events event_signatures event_occurrences occurrence_sources model_scores
    change_points families family_signatures family_scores conditions"""


def at(minute, second=0):
    return START + pd.Timedelta(minutes=minute, seconds=second)


def _messages(hostile):
    logged = [(at(minute), "core1", CHATTER) for minute in range(0, 600, 5)]
    for minute in (60, 300):
        logged += [(at(minute, second), "edge2", BGP_DOWN) for second in range(10, 50)]
        logged += [(at(minute, 3), "edge1", BGP_DOWN), (at(minute, 55), "edge1", LINK_DOWN)]
    logged += [(at(500, second), f"core2{hostile}", FAN) for second in range(5)]
    logged += [(at(minute, 30), "core1", BACKUP) for minute in (120, 240, 360)]
    frame = pd.DataFrame(sorted(logged), columns=["timestamp", "source", "template"])
    frame["line"] = frame.index + 1
    frame["severity"] = frame["template"].map(SEVERITIES)
    frame["template"] = frame["template"].replace(FAN, FAN + hostile)
    frame["text"] = [row.template.replace("<*>", str(row.line)) for row in frame.itertuples()]
    frame["header"] = frame["timestamp"].dt.strftime("%b %d %H:%M:%S ") + frame["source"] + " "
    return frame.assign(kind="syslog", count=1, file=f"/logs/net{hostile}.log")


def _occurrences(hostile):
    rows = [
        (1, 1, "incident", at(60), at(61), 42, "edge2", 80.0, True, None),
        (2, 3, "routine", at(120), at(121), 1, "core1", 5.0, True, None),
        (3, 3, "routine", at(240), at(241), 1, "core1", 5.0, False, at(120)),
        (4, 1, "incident", at(300), at(301), 42, "edge2", 90.0, False, at(60)),
        (5, 3, "routine", at(360), at(361), 1, "core1", 5.0, False, at(240)),
        (6, 2, "incident", at(500), at(502), 5, f"core2{hostile}", 30.0, True, None),
    ]
    columns = "occurrence_id event_id role start end messages top_source strength is_new"
    frame = pd.DataFrame(rows, columns=[*columns.split(), "previous_start"])
    faults = pd.DataFrame.from_dict(
        {
            1: (21, "edge1", "Gi0/1", "it logged first", "Link edge1 - edge2 down", "cleared"),
            2: (22, f"core2{hostile}", "", f"alone{hostile}", f"Fan stopped{hostile}", "open"),
            3: (23, "core1", "", "it logged most", "Backup for 1 min", "cleared"),
        },
        orient="index",
        columns=["family_id", "root_source", "root_object", "root_reason", "summary", "state"],
    )
    # No two kinds of id are alike, so that a test notices when one is taken for another.
    frame = frame.assign(incident_id=frame["occurrence_id"] + 10).join(faults, on="event_id")
    return frame.assign(family_is_new=frame["is_new"])


def _tables(hostile):
    def frame(columns, *rows):
        return pd.DataFrame(list(rows), columns=columns.split())

    core2 = f"core2{hostile}"
    facts = {
        "method": "adaptive",
        "k": 3,
        "first_day": "2024-03-01",
        "bucket_seconds": 60,
        "settings": json.dumps({"rounding": "1min", "input": {"year": 2024, "timezone": hostile}}),
        "unexplained": 2,
        "lines_read": 213,
        "messages": 212,
        "rejected": 1,
    }
    return {
        "messages": _messages(hostile),
        "event_occurrences": _occurrences(hostile),
        "events": frame(
            "event_id role label messages occurrences first_seen last_seen is_new note",
            (1, "incident", "BGP down on edge2", 84, 2, at(60), at(300), False, "ticket 7"),
            (2, "incident", f"Fan failed{hostile}", 5, 1, at(500), at(500), True, None),
            (3, "routine", "Backup", 3, 3, at(120), at(360), False, None),
            (4, "background", "Chatter", 120, 0, None, None, False, None),
        ),
        "event_signatures": frame(
            "event_id source template probability",
            (1, "edge2", BGP_DOWN, 40 / 42),
            (1, "edge1", BGP_DOWN, 1 / 42),
            (1, "edge1", LINK_DOWN, 1 / 42),
            (2, core2, FAN + hostile, 1.0),
            (3, "core1", BACKUP, 1.0),
            (4, "core1", CHATTER, 1.0),
        ),
        "occurrence_sources": frame(
            "occurrence_id source messages rank first_seen",
            (1, "edge2", 40, 1, at(60)),
            (1, "edge1", 2, 2, at(60)),
            (4, "edge2", 40, 1, at(300)),
            (4, "edge1", 2, 2, at(300)),
            (6, core2, 5, 1, at(500)),
            *[
                (number, "core1", 1, 1, at(start))
                for number, start in ((2, 120), (3, 240), (5, 360))
            ],
        ),
        "families": frame(
            "family_id label role incidents first_seen last_seen note",
            (21, "Link down", "incident", 2, at(60), at(301), "call the carrier"),
            (22, f"Fan{hostile}", "incident", 1, at(500), at(502), None),
            (23, "Backups", "routine", 0, at(120), at(361), None),
        ),
        "family_signatures": frame(
            "family_id template probability",
            (21, BGP_DOWN, 41 / 42),
            (21, LINK_DOWN, 1 / 42),
            (22, FAN + hostile, 1.0),
            (23, BACKUP, 1.0),
        ),
        "conditions": frame(
            "source object template start end incident_id",
            ("edge1", "Gi0/1", BGP_DOWN, at(300, 3), at(300, 55), 14),
            ("edge2", "10.0.0.1", BGP_DOWN, at(300, 10), at(300, 20), 14),
            ("edge2", "10.0.0.1", BGP_DOWN, at(300, 30), at(300, 49), 14),
            (core2, f"fan1{hostile}", FAN + hostile, at(500), None, 16),
        ),
        "links": frame(
            "source object peer peer_object reason",
            ("edge1", "Gi0/1", "edge2", "Gi0/2", "names it"),
            ("core1", "Gi0/3", "edge1", "Gi0/4", "names it"),
        ),
        "family_scores": frame(
            "k fold log_likelihood selected", *[(k, 0, -2 - abs(k - 2), k == 2) for k in (1, 2, 3)]
        ),
        "change_points": frame("timestamp score", (at(60), 9.0), (at(61), 9.0)),
        "model_scores": frame(
            "k fold log_likelihood selected",
            *[(k, fold, -2 - abs(k - 3) / 10, k == 3) for k in (2, 3, 4) for fold in (0, 1)],
        ),
        "rejects": frame("file line reason text", ("/logs/net.log", 213, "no time", f"?{hostile}")),
        "files": frame(
            "file lines messages rejected notes",
            (f"/logs/net{hostile}.log", 213, 212, 1, ["year 2024 taken from the file's name"]),
        ),
        "checks": frame(
            "asset name blocking passed detail",
            ("raw_syslog", "lines_accounted_for", True, True, "Every line is accounted for."),
            ("raw_syslog", "few_rejects", False, False, f"Too many rejects{hostile}"),
        ),
        "facts": frame("key value", *[(key, str(value)) for key, value in facts.items()]),
    }


def make_warehouse(path=":memory:", hostile="", incidents=True):
    """`hostile` is appended to a source, a template, a label, a file name and more."""
    connection = duckdb.connect(str(path))
    connection.execute("set TimeZone = 'UTC'")
    for name, table in _tables(hostile).items():
        connection.from_df(table).create(name)
    connection.execute("""
        create schema state;
        create view state.shaped_messages as select *, timestamp as shape_timestamp from messages;
        create table state.events as from events;
        -- Occurrence 4 owns its lines. The others have theirs by the rates of their types.
        create table state.occurrence_lines as
        select 4 as occurrence_id, timestamp, source, text from messages
        where source like 'edge%' and hour(timestamp) = 5;
        create table state.occurrence_types as
        select occurrence_id, source, template, probability as rate
        from event_occurrences join event_signatures using (event_id) where occurrence_id != 4;
        create table daily_sources as
        select timestamp::date as day, source, kind, count(*) as messages
        from messages group by all;
        create table type_activity as
        select date_trunc('minute', timestamp) as timestamp, source, template, count(*) as messages
        from messages group by all;
        create table volume as
        select timestamp, sum(messages)::bigint as messages from type_activity group by all;
    """)
    if not incidents:
        for table in _FINDINGS.split():
            connection.execute(f"delete from {table}")
    return connection


def add_cause_and_recovery(connection):
    """Incident 14 gets a commit before its first failure, and a line for its last clear."""
    for number, (second, text) in enumerate([(1, COMMIT), (55, LINK_UP)], 900):
        connection.execute(
            """
            insert into messages by name
            select $time as timestamp, 'edge1' as source, $text as template, $text as text,
                $line as line, 5 as severity, 'edge1 ' as header, 'syslog' as kind, 1 as count,
                '/logs/net.log' as file
            """,
            {"time": at(300, second), "text": text, "line": number},
        )
        connection.execute(
            "insert into state.occurrence_lines values (4, ?, 'edge1', ?)", [at(300, second), text]
        )
    return connection


def make_crowded_warehouse(padding=""):
    """5,000 incidents of 500 events, a minute apart and ever weaker, each on 4 sources."""
    connection = make_warehouse()
    connection.execute("set variable padding = ?", [padding])
    connection.execute("""
        create or replace table messages as
        select timestamptz '2024-03-01' + to_seconds(n * 15) as timestamp, 'r' || n % 4 as source,
            'fault ' || n // 4 % 500 || getvariable('padding') as template, template as text,
            'Mar  1 00:00:00 ' as header, 'syslog' as kind, 3 as severity, 1 as count,
            '/logs/net.log' as file, n + 1 as line,
            n // 4 + 1 as occurrence_id, n // 4 % 500 + 1 as event_id
        from range(20000) as numbers(n);
        create or replace table event_signatures as
        select distinct event_id, source, template, 0.25::double as probability from messages;
        create or replace table occurrence_sources as
        select occurrence_id, source, 1 as messages, line as rank, timestamp as first_seen
        from messages;
        create or replace table event_occurrences as
        select occurrence_id, event_id, 'incident' as role, min(timestamp) as start,
            start + interval 1 minute as "end", 4 as messages, 'r0' as top_source,
            1 / occurrence_id as strength, false as is_new, null::timestamptz as previous_start,
            occurrence_id as incident_id, event_id % 50 as family_id, 'r0' as root_source,
            'eth' || event_id as root_object, 'it logged first' as root_reason,
            min(template) as summary, if(occurrence_id = 2500, 'open', 'cleared') as state,
            false as family_is_new
        from messages group by occurrence_id, event_id;
        create or replace table families as
        select family_id, min(summary) as label, 'incident' as role, count(*) as incidents,
            min(start) as first_seen, max("end") as last_seen, null::varchar as note
        from event_occurrences group by all;
        create or replace table conditions as
        select source, 'eth0' as object, template, timestamp as start,
            timestamp + interval 2 seconds as "end", occurrence_id as incident_id
        from messages;
        create or replace table state.occurrence_lines as
        select occurrence_id, timestamp, source, text from messages;
        delete from state.occurrence_types;
        create or replace table events as
        select distinct event_id, 'incident' as role, template as label, 40 as messages,
            false as is_new, null::varchar as note
        from messages;
        create or replace table state.events as from events;
        alter table messages drop occurrence_id;
        alter table messages drop event_id;
    """)
    return connection
