"""Graylog's exports and GELF, whose names are the usual ones."""

from .entries import Header, Sample

FORMATS = (
    Header(
        name="Graylog, GELF",
        samples=(
            Sample(
                '"timestamp","source","message"\n'
                '"2025-03-04T10:20:31.000Z","r1","88: Mar  4 10:20:30: %SYS-5-RELOAD: now"',
                "%SYS-5-RELOAD: now",
                5,
            ),
            Sample(
                '{"host":"r1","short_message":"up","timestamp":1741083630.25,"level":5}', "up", 5
            ),
            Sample(
                '{"time":12,"messages":[{"index":"g_0","message":{"source":"r1","message":"up",'
                '"timestamp":"2025-03-04T10:20:30.000Z"}}]}',
                "up",
            ),
        ),
    ),
)
