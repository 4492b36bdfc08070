"""Nokia's SR OS, SR Linux and NSP."""

from .entries import Header, Keys, Prefix, Sample

_SROS = "MINOR: PORT #2004 Base 1/1/7"
_SRL = "sr_chassis_mgr: chassis|1310|1310|00007|W: Interface ethernet-1/7 is now down"

FORMATS = (
    Header(
        name="Nokia SR OS",
        samples=(Sample(f"41 2025/03/04 10:20:30.25 UTC {_SROS}", _SROS, 4, False),),
    ),
    Prefix(
        name="Nokia SR Linux",
        cue=r"sr_\w+(?:\[0+\])?:|local0\|[A-Z]|[a-z_]+\|0",
        place="text",
        pattern=r"(?:local0\|\w+ )?(?P<rest>)(?:(?P<program>\w+)(?:\[0+\])?: )?"
        r"\w+\|0+\|(?:\w+\|){1,4}(?P<severity>[A-Z]{1,2}):",
        reach=(":", 2),
        levels={"em": 0, "a": 1, "c": 2, "e": 3, "w": 4, "n": 5, "i": 6, "d": 7, "t": 7},
        samples=(
            Sample(f"2025-03-04T10:20:30.250+00:00 r1 {_SRL}", _SRL, 4),
            Sample(f"2025-03-04T10:20:30.250+00:00 r1 local6|WARN {_SRL}", _SRL, 4),
        ),
    ),
    Keys(
        name="Nokia NSP alarms",
        marks="alarmname firsttimedetected|lasttimedetected",
        kind="alarm",
        fields={
            "timestamp": "firsttimedetected lasttimedetected",
            "source": "nename sitename nodename neid siteid",
            "text": "alarmname",
            "severity": "severity",
            "object": "alarmedobjectname affectedobjectname objectname",
            "cleared": "lasttimecleared",
        },
        samples=(
            Sample(
                "Site Name,Alarm Name,Alarmed Object Name,First Time Detected,Last Time Cleared\n"
                "r1,LinkDown,Port 1/1/7,2025/03/04 11:20:30 250 +01:00 GMT,"
                "2025/03/04 11:21:30 250 CET",
                "LinkDown",
                object="Port 1/1/7",
                lasted_seconds=60,
            ),
            Sample(
                '{"response":{"data":[{"neName":"r1","alarmName":"LinkDown","severity":"major",'
                '"firstTimeDetected":1741083630250,"lastTimeCleared":0}]}}',
                "LinkDown",
                3,
            ),
        ),
    ),
)
