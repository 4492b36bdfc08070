"""SonicWall and Stormshield, which share WebTrends' key=value format."""

from .entries import Keys, Sample

FORMATS = (
    Keys(
        name="SonicWall, Stormshield",
        marks="id time fw",
        fields={
            "timestamp": "time",
            "zone": "tz",
            "source": "fw",
            "text": "msg",
            "severity": "pri",
        },
        samples=(
            Sample(
                'id=firewall time="2025-03-04 10:20:30 UTC" fw=r1 pri=1 msg="X1 is down"',
                "X1 is down id=firewall",
                1,
            ),
        ),
    ),
)
