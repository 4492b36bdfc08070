"""ArcSight's Common Event Format and IBM's LEEF, which many vendors write."""

from .entries import Prefix, Sample

_CELL = r"(?:[^|\\]|\\.)*\|"
_CEF = "CEF:0|Acme|Gate|4.1|17|Tunnel down|8|"
_LEEF = "LEEF:1.0|Acme|Gate|4.1|TunnelDown|"
_LEVELS = dict(zip(map(str, range(11)), (6, 6, 6, 6, 4, 4, 4, 3, 3, 2, 2), strict=True))

FORMATS = (
    Prefix(
        name="CEF",
        cue=r"(?:\S+: CE|CEF:)",
        pattern=rf"(?:\S+: )?CEF: ?0\|(?:{_CELL}){{5}}(?:(?P<severity>[\w-]*)\|)?",
        reach=("|", 7),
        keeps_text=True,
        pairs={"timestamp": "rt devicereceipttime end start", "sender": "dvchost dvc"},
        levels=_LEVELS | {"low": 6, "very-high": 2},
        samples=(
            Sample(f"Mar  4 10:20:30 r1 {_CEF}msg=peer is silent", f"{_CEF}msg=peer is silent", 3),
            Sample(f"{_CEF}rt=Mar 04 2025 10:20:30 dvchost=r1 msg=a\\=b", f"{_CEF}rt=…", 3),
            Sample(f"Mar  4 10:20:32 r1 {_CEF}dvchost=ha2 rt=1741083630250", f"{_CEF}…", 3),
        ),
    ),
    Prefix(
        name="LEEF",
        cue=r"LEEF:0",
        pattern=rf"LEEF:0\.0\|(?:{_CELL}){{4}}",
        reach=("|", 5),
        keeps_text=True,
        pairs={"timestamp": "devtime", "severity": "sev", "sender": "devicename origin"},
        levels=_LEVELS,
        samples=(Sample(f"Mar  4 10:20:30 r1 {_LEEF}sev=9\tsrc=192.0.2.7", f"{_LEEF}sev=9…", 2),),
    ),
)
